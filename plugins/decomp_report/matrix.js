// The zoomable matrix. A sheet is a pattern in compressed rows with a name for each line of cells.

function sums(steps) {
  let total = 0;
  return Int32Array.from(steps, (step) => (total += step));
}

function unpackSheet(packed) {
  const sheet = { ...packed };
  for (const key of ["starts", "cells", "rowStarts", "columnStarts"]) sheet[key] &&= sums(sheet[key]);
  return sheet;
}

function permuteSheet(sheet, rowOrder, columnOrder) {
  const place = new Int32Array(columnOrder.length);
  columnOrder.forEach((column, position) => (place[column] = position));
  const starts = new Int32Array(rowOrder.length + 1);
  const cells = new Int32Array(sheet.cells.length);
  let count = 0;
  rowOrder.forEach((row, position) => {
    for (let i = sheet.starts[row]; i < sheet.starts[row + 1]; i++) cells[count++] = place[sheet.cells[i]];
    starts[position + 1] = count;
  });
  const rowNames = Array.from(rowOrder, (row) => sheet.rowNames[row]);
  const columnNames = Array.from(columnOrder, (column) => sheet.columnNames[column]);
  return { starts, cells, rowNames, columnNames };
}

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const colour = (part) => getComputedStyle(document.documentElement).getPropertyValue(`--${part}`);

// A frame may overhang the matrix, so that a block at the edge can be in its centre. The overhang
// shrinks to nothing as the frame grows to the whole matrix.
function withinReach(start, length, axis) {
  const overhang = Math.min(length / 2, axis.length - length);
  return clamp(start, -overhang, axis.length - length + overhang);
}

class MatrixView {
  constructor(canvas) {
    Object.assign(this, { canvas, sheet: null, pending: false, onchange: () => {} });
    new ResizeObserver(() => this.redraw()).observe(canvas);
  }

  // `rows` and `columns` are the sheet's two axes.
  show(sheet, rows, columns) {
    Object.assign(this, { sheet, rows, columns });
    this.reset();
  }

  reset() {
    this.look(0, 0, this.columns.length, this.rows.length);
  }

  // A range that is too narrow or too wide for the frame keeps its centre.
  look(left, top, width, height) {
    const side = (start, wanted, axis) => {
      const length = clamp(wanted, axis.narrowest, axis.length);
      return [withinReach(start + (wanted - length) / 2, length, axis), length];
    };
    [left, width] = side(left, width, this.columns);
    [top, height] = side(top, height, this.rows);
    this.frame = { left, top, width, height };
    this.canvas.classList.toggle("zoomed", width < this.columns.length || height < this.rows.length);
    this.redraw();
  }

  // Zooms around a point given as shares of the canvas, until both sides show only a few cells.
  zoom(factor, x = 0.5, y = 0.5) {
    const { left, top, width, height } = this.frame;
    const [across, down] = [width / this.columns.length, height / this.rows.length];
    // A side that has reached its limit waits, on the way out, for the other to catch up.
    const side = (share, { narrowest, length }) => {
      const waiting = share <= (1.001 * narrowest) / length;
      return clamp(((waiting ? Math.min(across, down) : share) * length) / factor, narrowest, length);
    };
    const [newWidth, newHeight] = [side(across, this.columns), side(down, this.rows)];
    this.look(left + x * (width - newWidth), top + y * (height - newHeight), newWidth, newHeight);
  }

  move(x, y) {
    const { left, top, width, height } = this.frame;
    this.look(left + x * width, top + y * height, width, height);
  }

  // What lies under a point given as shares of the canvas; null beside the matrix.
  at(x, y) {
    const { frame, sheet } = this;
    const row = this.rows.at(frame.top + y * frame.height);
    const column = this.columns.at(frame.left + x * frame.width);
    if (!row || !column) return null;
    const filled = sheet.cells.subarray(sheet.starts[row.cell], sheet.starts[row.cell + 1]).includes(column.cell);
    return { row, column, filled };
  }

  // The reverse of `at`: a position in the matrix as shares of the canvas.
  sharesOf(column, row) {
    const { left, top, width, height } = this.frame;
    return [(column - left) / width, (row - top) / height];
  }

  redraw() {
    if (this.pending || !this.sheet) return;
    this.pending = true;
    requestAnimationFrame(() => {
      this.pending = false;
      const { canvas, frame } = this;
      canvas.width = Math.max(1, Math.round(canvas.clientWidth * devicePixelRatio));
      canvas.height = Math.max(1, Math.round(canvas.clientHeight * devicePixelRatio));
      const x = (column) => ((column - frame.left) * canvas.width) / frame.width;
      const y = (row) => ((row - frame.top) * canvas.height) / frame.height;
      const pen = canvas.getContext("2d");
      this.drawNonzeros(pen, x, y);
      if (this.rows.blockStarts) this.drawRegions(pen, x, y);
      this.drawOutside(pen, x, y);
      this.onchange();
    });
  }

  drawNonzeros(pen, x, y) {
    const { canvas, sheet, rows, columns } = this;
    const image = pen.createImageData(canvas.width, canvas.height);
    const pixels = new Uint32Array(image.data.buffer);
    const ink = (part) => {
      const channels = colour(part).match(/\w\w/g).map((hex) => parseInt(hex, 16));
      return new Uint32Array(Uint8Array.of(...channels, 255).buffer)[0];
    };
    const [blockInk, borderInk] = [ink("block"), ink("border")];
    // The pixels of each line of cells: at least a dot, with a gap once there is room for one.
    const dot = Math.round(devicePixelRatio * (sheet.cells.length < 20000 ? 2 : 1));
    const spans = (axis, scale, size) => {
      const [from, to] = [new Int32Array(axis.cells), new Int32Array(axis.cells)];
      const pixelOf = (cell) => Math.floor(scale(axis.position(axis.firstLine(cell))));
      for (let cell = 0; cell < axis.cells; cell++) {
        const [start, end] = [pixelOf(cell), pixelOf(cell + 1)];
        const gap = end - start > 6 ? 1 : 0;
        from[cell] = clamp(start + gap, 0, size);
        to[cell] = clamp(Math.max(end - gap, start + dot), 0, size);
      }
      return [from, to];
    };
    const [tops, bottoms] = spans(rows, y, canvas.height);
    const [lefts, rights] = spans(columns, x, canvas.width);
    const [borderRow, borderColumn] = [rows, columns].map((axis) => axis.at(axis.border)?.cell ?? axis.cells);
    const stride = canvas.width;
    for (let row = 0; row < rows.cells; row++) {
      for (let line = tops[row]; line < bottoms[row]; line++) {
        for (let i = sheet.starts[row]; i < sheet.starts[row + 1]; i++) {
          const column = sheet.cells[i];
          const shade = row >= borderRow || column >= borderColumn ? borderInk : blockInk;
          for (let p = lefts[column]; p < rights[column]; p++) pixels[line * stride + p] = shade;
        }
      }
    }
    pen.putImageData(image, 0, 0);
  }

  drawRegions(pen, x, y) {
    const { width, height } = this.canvas;
    const [rows, columns] = [this.rows.blockStarts, this.columns.blockStarts];
    const blocks = new Path2D();
    for (let block = 0; block + 1 < rows.length; block++) {
      const [left, right] = [block, block + 1].map((edge) => clamp(x(columns[edge]), -2, width + 2));
      const [top, bottom] = [block, block + 1].map((edge) => clamp(y(rows[edge]), -2, height + 2));
      if (right - left + bottom - top > 6) blocks.rect(left, top, right - left, bottom - top);
    }
    const [left, top] = [Math.max(x(columns.at(-1)), -2), Math.max(y(rows.at(-1)), -2)];
    pen.lineWidth = devicePixelRatio;
    pen.strokeStyle = colour("block");
    pen.stroke(blocks);
    pen.strokeStyle = colour("border");
    pen.setLineDash([6, 4]);
    if (rows.at(-1) < this.rows.lines) pen.stroke(new Path2D(`M0 ${top - 0.5}H${width}`));
    if (columns.at(-1) < this.columns.lines) pen.stroke(new Path2D(`M${left - 0.5} 0V${height}`));
    pen.globalCompositeOperation = "destination-over";
    pen.fillStyle = colour("block_ground");
    pen.fill(blocks);
    pen.fillStyle = colour("border_ground");
    pen.fillRect(0, top, width, height + 2);
    pen.fillRect(left, 0, width + 2, height);
  }

  drawOutside(pen, x, y) {
    const { width, height } = this.canvas;
    pen.globalCompositeOperation = "source-over";
    pen.fillStyle = colour("outside");
    pen.fillRect(0, 0, Math.max(x(0), 0), height);
    pen.fillRect(0, 0, width, Math.max(y(0), 0));
    pen.fillRect(Math.min(x(this.columns.length), width), 0, width, height);
    pen.fillRect(0, Math.min(y(this.rows.length), height), width, height);
  }
}
