// One side of a sheet: its lines, the cells that stand for them, and where these are drawn.
// A position counts lines, except that those of a thin border are stretched, to be seen and pointed at.

const BORDER = -1;
const FEWEST_CELLS = 8;
const THINNEST_BORDER = 0.03; // as a share of the blocks' length

class Axis {
  // `cellStarts` has each cell's first line, if cells stand for several.
  // `blockStarts` has each block's first line and then the border's; it is null before permuting.
  constructor(lines, names, cellStarts, blockStarts) {
    Object.assign(this, { lines, names, cellStarts, blockStarts, cells: names.length });
    this.border = blockStarts?.at(-1) ?? lines;
    const width = lines - this.border;
    this.stretch = width ? Math.max(1, (THINNEST_BORDER * this.border) / width) : 1;
    this.length = this.position(lines);
    this.narrowest = Math.min(this.length, (FEWEST_CELLS * lines) / this.cells);
  }

  position(line) {
    return line <= this.border ? line : this.border + (line - this.border) * this.stretch;
  }

  firstLine(cell) {
    return cell === this.cells ? this.lines : (this.cellStarts?.[cell] ?? cell);
  }

  // The positions at which a cell starts and ends.
  span(cell) {
    return [cell, cell + 1].map((each) => this.position(this.firstLine(each)));
  }

  // The cell at a position, or the nearest one.
  cellNear(position) {
    let [low, high] = [0, this.cells - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.position(this.firstLine(middle)) <= position) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  blockOf(line) {
    const next = this.blockStarts.findIndex((first) => first > line);
    return next < 0 ? BORDER : next - 1;
  }

  // The cell at a position, with the blocks of its first and last line; null beside the matrix.
  at(position) {
    if (position < 0 || position >= this.length) return null;
    const cell = this.cellNear(position);
    const [first, end] = [this.firstLine(cell), this.firstLine(cell + 1)];
    const blocks = this.blockStarts && [this.blockOf(first), this.blockOf(end - 1)];
    return { cell, span: this.span(cell), lines: end - first, name: this.names[cell], blocks };
  }
}

