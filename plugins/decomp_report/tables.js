// Tables, and choosing among their rows.

function fillTable(table, headings, rows) {
  table.replaceChildren();
  const head = table.createTHead().insertRow();
  for (const heading of headings) head.appendChild(document.createElement("th")).textContent = heading;
  const body = table.createTBody();
  for (const values of rows) {
    const row = body.insertRow();
    for (const value of values) row.insertCell().textContent = value.toLocaleString("en");
  }
}

function addButtons(table) {
  for (const { cells } of table.tBodies[0].rows) {
    const button = document.createElement("button");
    button.append(...cells[0].childNodes);
    cells[0].append(button);
  }
}

// Lets the user choose among the rows that have a button. The table is one stop for the Tab key,
// however long it is, and the arrow keys move within it.
function offerRows(table, choose) {
  const buttons = [...table.querySelectorAll("button")];
  buttons.forEach((button, index) => {
    button.tabIndex = index ? -1 : 0;
    button.closest("tr").onclick = () => {
      button.focus({ preventScroll: true });
      choose(index);
    };
    button.onfocus = () => {
      for (const other of buttons) other.tabIndex = other === button ? 0 : -1;
    };
    button.onkeydown = (event) => {
      const targets = { ArrowUp: index - 1, ArrowDown: index + 1, Home: 0, End: buttons.length - 1 };
      const target = buttons[targets[event.key]];
      if (!target) return;
      event.preventDefault();
      target.focus();
    };
  });
}

function markRow(table, index) {
  table.querySelectorAll("button").forEach((button, each) => button.setAttribute("aria-current", each === index));
}
