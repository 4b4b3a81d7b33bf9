// The cursor, which names the cell under it. Mouse, touch and keys all steer the same one.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOMS = { "+": 2, "=": 2, "-": 0.5 };
const STRIDE = 0.2; // with Shift, as a share of the picture
const TIP_GAP = 14;
const ZOOM_PER_PIXEL = 0.003;
const ZOOM_PER_LINE = 0.08;

function describeBlocks([first, last]) {
  if (first === BORDER) return "border";
  return first === last ? `block ${first}` : `blocks ${first} to ${last}`;
}

// A cell's lines need not be neighbours in the file, so they are counted and not given as a range.
function describeLines(side, { lines, name, blocks }) {
  const text = lines === 1 ? `${side} ${name}` : `${lines.toLocaleString("en")} ${side}s, such as ${name}`;
  return blocks ? `${text} (${describeBlocks(blocks)})` : text;
}

function describeCell({ row, column, filled }) {
  const single = row.lines === 1 && column.lines === 1;
  const [some, none] = single ? ["nonzero", "zero"] : ["some nonzeros", "all zero"];
  return [describeLines("row", row), describeLines("column", column), filled ? some : none].join("\n");
}

class Cursor {
  constructor(matrix, marker, tip) {
    // The place is in shares of the canvas, so whatever comes under it is named anew.
    Object.assign(this, { matrix, marker, tip, place: [0.5, 0.5], visible: false });
    matrix.onchange = () => this.update();
  }

  show(place = this.place) {
    Object.assign(this, { place, visible: true });
    this.update();
  }

  // Goes to a position in the matrix, to be shown there when the picture gets the focus.
  moveTo(column, row) {
    this.place = this.matrix.sharesOf(column, row);
    this.update();
  }

  hide() {
    this.visible = false;
    this.update();
  }

  // Goes to the centre of a neighbouring cell. The picture follows if that is out of view.
  step(across, down) {
    const { matrix } = this;
    const { left, top, width, height } = matrix.frame;
    const beside = (axis, position, cells) => axis.span(clamp(axis.cellNear(position) + cells, 0, axis.cells - 1));
    const [west, east] = beside(matrix.columns, left + this.place[0] * width, across);
    const [north, south] = beside(matrix.rows, top + this.place[1] * height, down);
    matrix.look(clamp(left, east - width, west), clamp(top, south - height, north), width, height);
    this.show(matrix.sharesOf((west + east) / 2, (north + south) / 2));
  }

  stride(across, down) {
    const { frame, rows, columns } = this.matrix;
    const cells = (length, axis) => Math.ceil((STRIDE * length * axis.cells) / axis.length);
    this.step(across * cells(frame.width, columns), down * cells(frame.height, rows));
  }

  update() {
    const cell = this.visible && this.matrix.at(...this.place);
    this.marker.hidden = this.tip.hidden = !cell;
    if (!cell) return;
    const text = describeCell(cell);
    if (this.tip.textContent !== text) this.tip.textContent = text; // a screen reader says each change
    this.placeMarker(cell);
    this.placeTip();
  }

  placeMarker({ row, column }) {
    const percent = (share) => `${100 * clamp(share, 0, 1)}%`;
    const [left, top] = this.matrix.sharesOf(column.span[0], row.span[0]);
    const [right, bottom] = this.matrix.sharesOf(column.span[1], row.span[1]);
    this.marker.style.inset = [top, 1 - right, 1 - bottom, left].map(percent).join(" ");
  }

  // Inside the picture, and above the cursor where there is no room below.
  placeTip() {
    const { tip } = this;
    const { clientWidth: width, clientHeight: height } = this.matrix.canvas;
    const [x, y] = [this.place[0] * width, this.place[1] * height];
    const fitsBelow = y + TIP_GAP + tip.offsetHeight <= height;
    tip.style.left = `${clamp(x + TIP_GAP, 0, width - tip.offsetWidth)}px`;
    tip.style.top = `${fitsBelow ? y + TIP_GAP : y - TIP_GAP - tip.offsetHeight}px`;
  }
}

function steerByPointer(matrix, cursor) {
  const { canvas } = matrix;
  const shares = (event) => {
    const box = canvas.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  };
  const point = (event) => cursor.show(shares(event).map((share) => clamp(share, 0, 1)));
  let grip = null;
  canvas.onpointerdown = (event) => {
    grip = shares(event);
    canvas.setPointerCapture(event.pointerId);
    point(event);
  };
  canvas.onpointerup = canvas.onpointercancel = () => {
    grip = null;
  };
  canvas.onpointermove = (event) => {
    if (grip) {
      const now = shares(event);
      matrix.move(grip[0] - now[0], grip[1] - now[1]);
      grip = now;
    }
    point(event);
  };
  canvas.onpointerleave = (event) => {
    if (event.pointerType !== "touch") cursor.hide(); // a finger must leave before the tip can be read
  };
  const zoom = (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // the wheel alone scrolls the page; a pinch comes with Ctrl
    event.preventDefault();
    matrix.zoom(Math.exp(-event.deltaY * (event.deltaMode ? ZOOM_PER_LINE : ZOOM_PER_PIXEL)), ...shares(event));
    point(event);
  };
  canvas.addEventListener("wheel", zoom, { passive: false });
}

function steerByKeys(matrix, cursor) {
  const { canvas } = matrix;
  canvas.onfocus = () => cursor.show();
  canvas.onblur = () => cursor.hide();
  canvas.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ZOOMS) {
      matrix.zoom(ZOOMS[event.key], ...cursor.place);
      cursor.show();
    } else if (event.key in ARROWS) {
      if (event.shiftKey) cursor.stride(...ARROWS[event.key]);
      else cursor.step(...ARROWS[event.key]);
    } else if (event.key === "Escape") {
      cursor.hide();
    } else {
      return;
    }
    event.preventDefault();
  };
}
