// The page: which decomposition is in view, and the controls that change it.

const FIRST_BLOCKS = 8;
const MORE_BLOCKS = 200;
const BLOCK_MARGIN = 0.1;

// The text for every view is in the page already.
function showTextOf(index) {
  for (const part of document.querySelectorAll("[data-view]")) part.hidden = Number(part.dataset.view) !== index;
  for (const curve of document.querySelectorAll(".curve")) curve.classList.toggle("chosen", Number(curve.dataset.place) === index);
  markRow(element("choices"), index);
}

function present(data) {
  const matrix = new MatrixView(element("matrix"));
  const cursor = new Cursor(matrix, element("marker"), element("tip"));
  const original = unpackSheet(data.original);
  const blocks = element("blocks");
  let view, sheet, edges;

  function showOrder(permuted) {
    element("before").setAttribute("aria-pressed", !permuted);
    element("after").setAttribute("aria-pressed", permuted);
    const shown = permuted ? sheet : original;
    const rows = new Axis(data.rows, shown.rowNames, shown.rowStarts, permuted ? edges.rows : null);
    const columns = new Axis(data.columns, shown.columnNames, shown.columnStarts, permuted ? edges.columns : null);
    matrix.show(shown, rows, columns);
    element("stretched").hidden = rows.stretch === 1 && columns.stretch === 1;
    markRow(blocks, null);
  }

  function showBlock(block) {
    const padded = (start, length) => [start - BLOCK_MARGIN * length, (1 + 2 * BLOCK_MARGIN) * length];
    const [left, width] = padded(edges.columns[block], view.widths[block]);
    const [top, height] = padded(edges.rows[block], view.heights[block]);
    showOrder(true);
    matrix.look(left, top, width, height);
    cursor.moveTo(left + width / 2, top + height / 2);
    markRow(blocks, block);
    element("picture").scrollIntoView({ block: "nearest" });
  }

  function listBlocks(count) {
    const rows = view.heights.slice(0, count).map((height, block) => [block, height, view.widths[block]]);
    fillTable(blocks, ["block", "rows", "columns"], rows);
    addButtons(blocks);
    offerRows(blocks, showBlock);
    element("listed").textContent = `${rows.length.toLocaleString("en")} of ${view.heights.length.toLocaleString("en")} blocks`;
    element("rest").hidden = count >= view.heights.length;
  }

  function showView(index) {
    view = data.views[index];
    sheet = view.sheet ? unpackSheet(view.sheet) : permuteSheet(original, sums(view.rowOrder), sums(view.columnOrder));
    edges = { rows: sums([0, ...view.heights]), columns: sums([0, ...view.widths]) };
    listBlocks(FIRST_BLOCKS);
    const families = view.families.length ? view.families : [["(the border is empty)", "", 0]];
    fillTable(element("families"), ["names", "kind", "in the border"], families);
    showTextOf(index);
    showOrder(true);
  }

  element("coarse").hidden = original.rowNames.length === data.rows && original.columnNames.length === data.columns;
  element("before").onclick = () => showOrder(false);
  element("after").onclick = () => showOrder(true);
  element("zoom-in").onclick = () => matrix.zoom(ZOOMS["+"]);
  element("zoom-out").onclick = () => matrix.zoom(ZOOMS["-"]);
  element("reset").onclick = () => {
    matrix.reset();
    markRow(blocks, null);
  };
  element("more").onclick = () => {
    const listed = blocks.tBodies[0].rows.length;
    listBlocks(listed + MORE_BLOCKS);
    blocks.querySelectorAll("button")[listed].focus();
  };
  offerRows(element("choices"), showView);
  steerByPointer(matrix, cursor);
  steerByKeys(matrix, cursor);
  showView(0);
}

withData(present);
