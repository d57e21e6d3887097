// The board, from the data of ragen/report/viewer.py. A view is {x, y, scale}: its centre in mm, and pixels per mm.
async function unpacked(arrays) {
  const one = async ([name, { lag, bytes }]) => {
    const text = atob(bytes);
    const deflated = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) deflated[i] = text.charCodeAt(i);
    const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
    const numbers = new Int32Array(await new Response(stream).arrayBuffer());
    for (let i = lag; lag && i < numbers.length; i++) numbers[i] += numbers[i - lag];
    return [name, numbers];
  };
  return Object.fromEntries(await Promise.all(Object.entries(arrays).map(one)));
}

class Scene {
  constructor(data, cells, shapes) {
    Object.assign(this, { data, cells, shapes, paths: [], images: {} });
    this.cellAtPlace = new Int32Array(data.grid[0] * data.grid[1]).fill(-1);
    cells.place.forEach((place, cell) => (this.cellAtPlace[place] = cell));
    let [outline, vertex] = [0, 0];
    this.starts = Array.from(shapes.outlines, (count) => {
      const start = [outline, vertex];
      while (count--) vertex += shapes.lengths[outline++];
      return start;
    });
    for (const part of ["board", "rim", "marks", "seams"]) this[part] = new Path2D(data[part]);
    this.holes = new Path2D();
    for (const [x, y] of data.holes) {
      this.holes.moveTo(x + data.holeRadius, y);
      this.holes.arc(x, y, data.holeRadius, 0, 2 * Math.PI);
    }
  }

  centre(cell) {
    const { origin, spacing, grid } = this.data;
    const place = this.cells.place[cell];
    return [origin[0] + (place % grid[0]) * spacing[0], origin[1] + Math.floor(place / grid[0]) * spacing[1]];
  }

  outline(cell) {
    const [x, y] = this.centre(cell);
    return new Path2D(`M${this.data.corners.map(([right, up]) => [x + right, y + up]).join(" ")}Z`);
  }

  // The cell in which a point lies, or -1. Its corners run anticlockwise.
  cellAt(x, y) {
    const holds = (cell) => {
      const [centreX, centreY] = this.centre(cell);
      return this.data.corners.every(([fromX, fromY], i, corners) => {
        const [toX, toY] = corners[(i + 1) % corners.length];
        return (toX - fromX) * (y - centreY - fromY) >= (toY - fromY) * (x - centreX - fromX);
      });
    };
    return this.cellsWithin(x, y, x, y).find(holds) ?? -1;
  }

  // The cells that may reach into a rectangle. Staggered ones reach into the next column and row.
  cellsWithin(left, bottom, right, top) {
    const { origin, spacing, staggered, grid } = this.data;
    const index = (mm, axis, way) => Math.round((mm - origin[axis]) / spacing[axis]) + way * staggered;
    const [first, last] = [Math.max(index(left, 0, -1), 0), Math.min(index(right, 0, 1), grid[0] - 1)];
    const found = [];
    for (let row = Math.min(index(top, 1, 1), grid[1] - 1); row >= Math.max(index(bottom, 1, -1), 0); row--) {
      for (let column = first; column <= last; column++) {
        const cell = this.cellAtPlace[row * grid[0] + column];
        if (cell >= 0) found.push(cell);
      }
    }
    return found;
  }

  value(column, cell) {
    const state = this.data.states.find(([key]) => key === column);
    if (state) return this.shapes[column][this.cells.shape[cell]] * state[3];
    return this.cells[column][cell] / 10 ** this.data.hover.find(([key]) => key === column)[3];
  }

  figures(cell) {
    const [x, y] = this.centre(cell);
    return [
      ["x", `${shown(x)} mm`],
      ["y", `${shown(y)} mm`],
      ...this.data.states.map(([key, name, unit]) => [name, shown(this.value(key, cell)) + unit]),
      ...this.data.hover.map(([key, name, unit, decimals]) => [name, shown(this.value(key, cell), decimals) + unit]),
      ...(this.cells.tile[cell] ? [["tile", String(this.cells.tile[cell])]] : []),
    ];
  }

  // All that lies under the copper. `tinted` shades each cell by how much copper it has, in place of its shape.
  drawBoard(context, view, mode, tinted) {
    const { colours, origin, period, spacing, staggered } = this.data;
    context.resetTransform();
    context.fillStyle = "#fff";
    context.fillRect(0, 0, context.canvas.width, context.canvas.height);
    Scene.inMillimetres(context, view);
    for (const [path, colour] of [[this.board, colours.board], [this.rim, colours.rim], [this.marks, "#5b6675"]]) {
      context.fillStyle = colour;
      context.fill(path);
    }
    context.strokeStyle = this.data.rim ? colours.rim : "#b9ab85";
    context.stroke(this.board);
    if ((mode === "copper" || staggered) && !tinted) return;
    context.imageSmoothingEnabled = view.scale * period < 2;
    const image = this.image(mode);
    const [left, bottom] = [origin[0] - (spacing[0] * (1 + staggered)) / 2, origin[1] - spacing[1] / 2];
    context.drawImage(image, left, bottom, image.width * spacing[0], image.height * spacing[1]);
  }

  drawCopper(context, view, mode, cells) {
    const { width, height } = context.canvas;
    const size = (view.scale * this.data.period) / this.data.steps;
    const { layers, staggered } = this.data;
    for (const cell of cells) {
      const [x, y] = this.centre(cell);
      let ink;
      if (mode !== "copper") {
        const [red, green, blue] = this.colour(mode, cell);
        ink = 0.3 * red + 0.6 * green + 0.1 * blue > 130 ? "#0009" : "#fffb";
        if (staggered) {
          Scene.inMillimetres(context, view);
          context.fillStyle = `rgb(${red} ${green} ${blue})`;
          context.fill(this.outline(cell));
        }
      }
      context.setTransform(size, 0, 0, -size, width / 2 + (x - view.x) * view.scale, height / 2 - (y - view.y) * view.scale);
      for (let layer = layers.length - 1; layer >= 0; layer--) {
        Object.assign(context, { fillStyle: ink ?? layers[layer].colour, globalAlpha: layers[layer].opacity });
        context.fill(this.path(layer * this.shapes.cover.length + this.cells.shape[cell]));
      }
      context.globalAlpha = 1;
    }
  }

  drawHolesAndSeams(context, view) {
    Scene.inMillimetres(context, view);
    context.fillStyle = "#fff";
    context.fill(this.holes);
    context.strokeStyle = "#1c2430";
    context.stroke(this.holes);
    context.strokeStyle = this.data.colours.seam;
    context.stroke(this.seams);
  }

  static inMillimetres(context, { x, y, scale }) {
    const { width, height } = context.canvas;
    context.setTransform(scale, 0, 0, -scale, width / 2 - x * scale, height / 2 + y * scale);
    context.lineWidth = devicePixelRatio / scale;
  }

  path(shape) {
    if (this.paths[shape]) return this.paths[shape];
    const { outlines, lengths, vertices } = this.shapes;
    const path = new Path2D();
    let [outline, vertex] = this.starts[shape];
    for (const length of lengths.subarray(outline, outline + outlines[shape])) {
      for (let i = 0; i < length; i++, vertex++) path[i ? "lineTo" : "moveTo"](vertices[2 * vertex], vertices[2 * vertex + 1]);
      path.closePath();
    }
    return (this.paths[shape] = path);
  }

  colour(mode, cell) {
    const channels = (hex) => [1, 3, 5].map((start) => parseInt(hex.slice(start, start + 2), 16));
    if (mode === "copper") return [...channels(this.data.colours.copper), 0.255 * this.shapes.cover[this.cells.shape[cell]]];
    const { column, limits, colours } = this.data.maps[mode];
    const share = Math.min(Math.max((this.value(column, cell) - limits[0]) / (limits[1] - limits[0]), 0), 1);
    return [...channels(colours[Math.round(share * (colours.length - 1))]), 255];
  }

  // One pixel for each cell, and two for a staggered one.
  image(mode) {
    if (this.images[mode]) return this.images[mode];
    const { grid, staggered } = this.data;
    const [width, height] = [grid[0] + staggered, grid[1]];
    const pixels = new ImageData(width, height);
    this.cells.place.forEach((place, cell) => {
      const [colour, first] = [this.colour(mode, cell), place + staggered * Math.floor(place / grid[0])];
      for (let pixel = first; pixel <= first + staggered; pixel++) pixels.data.set(colour, 4 * pixel);
    });
    const image = Object.assign(element("canvas"), { width, height });
    image.getContext("2d").putImageData(pixels, 0, 0);
    return (this.images[mode] = image);
  }
}
