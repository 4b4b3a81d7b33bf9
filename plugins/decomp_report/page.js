// The tables and controls. Names from the model are only ever set as `textContent`.

const BLOCKS_PER_STEP = 200;
const element = (id) => document.getElementById(id);
const total = (sizes) => sizes.reduce((sum, size) => sum + size, 0);

async function unpack(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length).map((_, i) => letters.charCodeAt(i));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

function fillTable(id, headings, rows, choose) {
  const table = element(id);
  table.replaceChildren();
  const head = table.createTHead().insertRow();
  for (const heading of headings) head.appendChild(document.createElement("th")).textContent = heading;
  const body = table.createTBody();
  rows.forEach((values, index) => {
    const row = body.insertRow();
    for (const value of values) row.insertCell().textContent = value.toLocaleString("en");
    if (!choose) return;
    row.tabIndex = 0;
    row.onclick = () => choose(index);
    row.onkeydown = (event) => event.key === "Enter" && choose(index);
  });
}

function markRow(id, index) {
  [...element(id).tBodies[0].rows].forEach((row, i) => row.setAttribute("aria-current", i === index));
}

function steer(matrix) {
  const [canvas, tip] = [matrix.canvas, element("tip")];
  const shares = (event) => {
    const box = canvas.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  };
  const point = (event) => {
    const { row, column, filled } = matrix.at(...shares(event));
    const describe = (side, line) => `${side} ${line.name}` + (line.place && ` (${line.place})`);
    tip.textContent = [describe("row", row), describe("column", column), filled ? "nonzero" : "zero"].join("\n");
    tip.hidden = false;
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight)}px`;
  };
  let grip = null;
  canvas.onpointerdown = (event) => {
    grip = shares(event);
    canvas.setPointerCapture(event.pointerId);
    point(event);
  };
  canvas.onpointerup = canvas.onpointercancel = () => (grip = null);
  canvas.onpointerleave = () => (tip.hidden = true);
  canvas.onpointermove = (event) => {
    if (grip) {
      const now = shares(event);
      matrix.move(grip[0] - now[0], grip[1] - now[1]);
      grip = now;
    }
    point(event);
  };
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    matrix.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.08 : 0.003)), ...shares(event));
    point(event);
  }, { passive: false });
  const zoomIn = (element("zoom-in").onclick = () => matrix.zoom(2));
  const zoomOut = (element("zoom-out").onclick = () => matrix.zoom(0.5));
  element("reset").onclick = () => matrix.look(0, 0, matrix.columns, matrix.rows);
  const keys = {
    "+": zoomIn,
    "=": zoomIn,
    "-": zoomOut,
    ArrowLeft: () => matrix.move(-0.2, 0),
    ArrowRight: () => matrix.move(0.2, 0),
    ArrowUp: () => matrix.move(0, -0.2),
    ArrowDown: () => matrix.move(0, 0.2),
  };
  canvas.onkeydown = (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
  };
}

function present(data) {
  const matrix = new MatrixView(element("matrix"), data.rows, data.columns);
  const original = unpackSheet(data.original);
  let view, sheet, edges, listed;

  function showOrder(permuted) {
    element("before").setAttribute("aria-pressed", !permuted);
    element("after").setAttribute("aria-pressed", permuted);
    matrix.show(permuted ? sheet : original, permuted ? edges : null);
  }

  function showBlock(block) {
    const [width, height] = [view.widths[block], view.heights[block]];
    showOrder(true);
    matrix.look(edges.columns[block] - 0.1 * width, edges.rows[block] - 0.1 * height, 1.2 * width, 1.2 * height);
    markRow("blocks", block);
  }

  function listMoreBlocks() {
    listed += BLOCKS_PER_STEP;
    const rows = view.heights.slice(0, listed).map((height, block) => [block, height, view.widths[block]]);
    fillTable("blocks", ["block", "rows", "columns"], rows, showBlock);
    element("more").hidden = listed >= view.heights.length;
  }

  function showView(index) {
    view = data.views[index];
    sheet = view.sheet ? unpackSheet(view.sheet) : permuteSheet(original, sums(view.rowOrder), sums(view.columnOrder));
    edges = { rows: sums([0, ...view.heights]), columns: sums([0, ...view.widths]) };
    listed = 0;
    listMoreBlocks();
    const families = view.families.length ? view.families : [["(the border is empty)", "", 0]];
    fillTable("families", ["names", "kind", "in the border"], families);
    fillTable("measures", ["measure", "score"], Object.entries(view.measures).map(([name, score]) => [name, score.toFixed(4)]));
    markRow("alternatives", index);
    showOrder(true);
  }

  const measure = Object.keys(data.views[0].measures)[0];
  const summaries = data.views.map(({ heights, widths, measures }, index) => [
    index || "result",
    heights.length,
    data.rows - total(heights),
    data.columns - total(widths),
    measures[measure]?.toFixed(4) ?? "",
  ]);
  fillTable("alternatives", ["", "blocks", "border rows", "border columns", measure ?? ""], summaries, showView);
  if (data.views.length === 1) element("alternatives").previousElementSibling.textContent = "Decomposition";
  element("coarse").hidden = original.rowNames.length === data.rows && original.columnNames.length === data.columns;
  element("before").onclick = () => showOrder(false);
  element("after").onclick = () => showOrder(true);
  element("more").onclick = listMoreBlocks;
  showView(0);
  steer(matrix);
  document.body.dataset.ready = "true";
}

unpack(element("data").textContent).then(present);
