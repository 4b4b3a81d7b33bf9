// The long tables: a search through all their rows, and more of them on demand.

const MORE_ROWS = 500;

// Each word must occur in the row. A * stands for anything, as in the names of families.
function matcher(query) {
  const literal = (part) => part.replace(/[\\^$.|?+()[\]{}]/g, "\\$&");
  const patterns = query.split(/\s+/).map((word) => new RegExp(word.split("*").map(literal).join(".*"), "i"));
  return (cells) => patterns.every((pattern) => cells.some((cell) => pattern.test(cell)));
}

// Only the first `listed` rows are offered without a search; the rest are zeros.
function offer(section, { rows, listed }) {
  const [search, table, count, more] = ["input", "table", "output", "button"].map((tag) => section.querySelector(tag));
  const headings = [...table.tHead.rows[0].cells];
  const firstRows = Number(section.dataset.firstRows);

  function show(most) {
    const query = search.value.trim();
    const found = query ? rows.filter(matcher(query)) : rows.slice(0, listed);
    const body = table.tBodies[0];
    body.replaceChildren();
    for (const cells of found.slice(0, most)) {
      const row = body.insertRow();
      headings.forEach(({ className, textContent: label }, place) => {
        const cell = Object.assign(row.insertCell(), { className, textContent: cells[place] });
        cell.dataset.label = label;
      });
    }
    const [shown, all] = [body.rows.length, found.length].map((size) => size.toLocaleString("en"));
    count.textContent = query && !found.length ? "Nothing matches." : `${shown} of ${all} shown.`;
    more.hidden = found.length <= most;
  }

  search.hidden = false;
  search.oninput = () => show(firstRows);
  more.onclick = () => show(table.tBodies[0].rows.length + MORE_ROWS);
  show(firstRows);
}

withData((listings) => {
  for (const [id, listing] of Object.entries(listings)) offer(element(id), listing);
});
