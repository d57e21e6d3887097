// Pan, zoom and hover. No frame draws more than a few cells: with more in sight, the last sharp picture moves with
// the hand, and a new one is drawn in slices once the hand rests.
const CELLS_A_FRAME = 600;
const REST_MS = 90;
const LEAST_CELL_PX = { copper: 3, map: 22 }; // below this, an element's shape is not drawn
const RULER_PX = { left: 52, bottom: 24 };

class Viewer {
  constructor(canvas, scene) {
    Object.assign(this, { canvas, scene, context: canvas.getContext("2d"), mode: "copper", hovered: -1, fitted: true });
    [this.sharp, this.draft] = [0, 1].map(() => ({ context: element("canvas").getContext("2d"), view: null }));
    new ResizeObserver(() => this.resize()).observe(canvas);
  }

  resize() {
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight].map((px) => Math.round(px * devicePixelRatio));
    if (!width || !height) return;
    for (const { canvas } of [this.context, this.sharp.context, this.draft.context]) Object.assign(canvas, { width, height });
    this.sharp.view = null;
    this.fitted ? this.fit() : this.look(this.view.x, this.view.y, this.view.scale);
    // No hand is moving, so a board of a usual size is sharp from its first picture.
    this.movedAt = -Infinity;
    for (let slice = 0; slice < 3 && this.sharp.view !== this.view; slice++) this.sharpen();
    this.paint();
  }

  get fitScale() {
    const [halfX, halfY] = this.scene.data.view;
    const [left, bottom] = [RULER_PX.left * devicePixelRatio, RULER_PX.bottom * devicePixelRatio];
    return Math.min((this.canvas.width - left) / halfX, (this.canvas.height - bottom) / halfY) / 2;
  }

  fit() {
    const shift = devicePixelRatio / this.fitScale / 2;
    const [x, y] = this.scene.data.middle;
    this.look(x - RULER_PX.left * shift, y - RULER_PX.bottom * shift, this.fitScale);
    this.fitted = true;
  }

  look(x, y, scale) {
    const { middle, view } = this.scene.data;
    const within = (mm, axis) => Math.min(Math.max(mm, middle[axis] - view[axis]), middle[axis] + view[axis]);
    this.view = { x: within(x, 0), y: within(y, 1), scale };
    this.fitted = false;
    this.movedAt = performance.now();
    this.canvas.ariaBusy = "true";
    this.repaint();
  }

  pan(rightPx, downPx) {
    const { x, y, scale } = this.view;
    this.look(x - (rightPx * devicePixelRatio) / scale, y + (downPx * devicePixelRatio) / scale, scale);
  }

  // The place under the pointer stays there.
  zoom(factor, [x, y] = [this.view.x, this.view.y]) {
    const scale = Math.min(this.view.scale * factor, (20 * this.canvas.height) / this.scene.data.period);
    if (scale <= this.fitScale) return this.fit();
    const ratio = this.view.scale / scale;
    this.look(x + (this.view.x - x) * ratio, y + (this.view.y - y) * ratio, scale);
  }

  placeOf({ clientX, clientY }) {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    const mm = devicePixelRatio / this.view.scale;
    return [this.view.x + (clientX - left - width / 2) * mm, this.view.y - (clientY - top - height / 2) * mm];
  }

  // With no event, the pointer has left.
  hover(event) {
    const place = event && this.placeOf(event);
    const cell = place ? this.scene.cellAt(...place) : -1;
    cell < 0 ? hideTip() : showTip(event, this.scene.figures(cell));
    if (cell !== this.hovered) this.repaint();
    this.hovered = cell;
  }

  colourBy(mode) {
    [this.mode, this.sharp.view] = [mode, null];
    this.view = { ...this.view };
    this.canvas.ariaBusy = "true";
    this.repaint();
  }

  repaint() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.paint();
    });
  }

  paint() {
    if (this.sharp.view !== this.view) this.sharpen();
    const { context, view, sharp, scene } = this;
    const { width, height } = this.canvas;
    if (sharp.view !== view) {
      scene.drawBoard(context, view, this.mode, true);
      this.repaint();
    }
    if (sharp.view) {
      const ratio = view.scale / sharp.view.scale;
      const [x, y] = [(sharp.view.x - view.x) * view.scale, (view.y - sharp.view.y) * view.scale];
      context.setTransform(ratio, 0, 0, ratio, width / 2 + x, height / 2 + y);
      context.imageSmoothingEnabled = true;
      context.drawImage(sharp.context.canvas, -width / 2, -height / 2);
    }
    this.drawMarks();
    this.drawRulers();
    this.canvas.ariaBusy = String(sharp.view !== view);
  }

  // One slice of the sharp picture.
  sharpen() {
    const { draft, view, scene, mode } = this;
    const [halfX, halfY] = [this.canvas.width / view.scale / 2, this.canvas.height / view.scale / 2];
    if (draft.view !== view) {
      const cellPx = view.scale * scene.data.period;
      const shaped = cellPx >= (mode === "copper" ? LEAST_CELL_PX.copper : LEAST_CELL_PX.map * devicePixelRatio);
      const cells = shaped ? scene.cellsWithin(view.x - halfX, view.y - halfY, view.x + halfX, view.y + halfY) : [];
      if (cells.length > CELLS_A_FRAME && performance.now() - this.movedAt < REST_MS) return;
      Object.assign(draft, { view, cells });
      scene.drawBoard(draft.context, view, mode, !shaped);
    }
    scene.drawCopper(draft.context, view, mode, draft.cells.splice(0, CELLS_A_FRAME));
    // A canvas puts its drawing off until it is used, which would undo the slicing.
    if (draft.cells.length) return this.context.drawImage(draft.context.canvas, 0, 0, 1, 1, 0, 0, 0.01, 0.01);
    scene.drawHolesAndSeams(draft.context, view);
    [this.sharp, this.draft] = [draft, this.sharp];
  }

  drawMarks() {
    const { context, view, scene } = this;
    const { faults } = scene.data;
    Scene.inMillimetres(context, view);
    context.lineWidth *= 2;
    const ring = (place, colour) => {
      context.strokeStyle = colour;
      context.beginPath();
      context.arc(...place, (12 * devicePixelRatio) / view.scale, 0, 2 * Math.PI);
      context.stroke();
    };
    if (this.shownPlace) ring(this.shownPlace, "#1f5fa8");
    for (const place of faults) ring(place, "#d11f3a");
    if (this.hovered < 0) return;
    context.strokeStyle = "#1c2430";
    context.stroke(scene.outline(this.hovered));
  }

  drawRulers() {
    const { context, view } = this;
    const [width, height, scale] = [this.canvas.width, this.canvas.height, view.scale].map((px) => px / devicePixelRatio);
    const [left, bottom] = [RULER_PX.left, height - RULER_PX.bottom];
    const decade = 10 ** Math.floor(Math.log10(70 / scale));
    const step = decade * [1, 2, 5, 10].find((times) => times * decade * scale >= 70);
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.fillStyle = "#f5f7fa";
    context.fillRect(0, 0, left, height);
    context.fillRect(0, bottom, width, height);
    Object.assign(context, { fillStyle: "#5b6675", font: "11px system-ui, sans-serif", textBaseline: "middle" });
    context.textAlign = "center";
    context.fillText("y (mm)", left / 2, 12);
    context.fillText("x (mm)", width - 26, bottom + 14);
    for (let n = Math.ceil((view.x + (left - width / 2) / scale) / step), x; ; n++) {
      if ((x = width / 2 + (n * step - view.x) * scale) > width - 72) break;
      context.fillRect(x - 0.5, bottom, 1, 4);
      context.fillText(shown(n * step), x, bottom + 14);
    }
    context.textAlign = "right";
    for (let n = Math.ceil((view.y + (height / 2 - bottom) / scale) / step), y; ; n++) {
      if ((y = height / 2 - (n * step - view.y) * scale) < 28) break;
      context.fillRect(left - 4, y - 0.5, 4, 1);
      context.fillText(shown(n * step), left - 7, y);
    }
  }
}

function connectPointer(viewer, canvas) {
  const held = new Map();
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    held.set(event.pointerId, event);
    viewer.hover(event);
  });
  canvas.addEventListener("pointermove", (event) => {
    const before = held.get(event.pointerId);
    if (!before) return viewer.hover(event);
    held.set(event.pointerId, event);
    const other = [...held.values()].find((one) => one !== event);
    const apart = (one) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY) || 1;
    if (other) viewer.zoom(apart(event) / apart(before), viewer.placeOf(other));
    else viewer.pan(event.clientX - before.clientX, event.clientY - before.clientY);
    viewer.hover(null);
  });
  canvas.addEventListener("lostpointercapture", (event) => held.delete(event.pointerId));
  canvas.addEventListener("pointerleave", (event) => event.pointerType === "touch" || viewer.hover(null));
  canvas.addEventListener("dblclick", (event) => viewer.zoom(2, viewer.placeOf(event)));
  canvas.addEventListener("wheel", (event) => {
    if (viewer.fitted && event.deltaY >= 0 && !event.ctrlKey) return; // with nothing to zoom out of, the page scrolls
    event.preventDefault();
    viewer.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.07 : 0.0025)), viewer.placeOf(event));
    viewer.hover(event);
  }, { passive: false });
}

function connectControls(viewer, canvas) {
  const [closer, farther, fit] = [() => viewer.zoom(1.6), () => viewer.zoom(1 / 1.6), () => viewer.fit()];
  const pan = (right, down) => () => viewer.pan(60 * right, 60 * down);
  const keys = { "+": closer, "=": closer, "-": farther, 0: fit };
  Object.assign(keys, { ArrowLeft: pan(1, 0), ArrowRight: pan(-1, 0), ArrowUp: pan(0, 1), ArrowDown: pan(0, -1) });
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    viewer.hover(null);
    keys[event.key]();
  });
  for (const [id, action] of [["zoom-in", closer], ["zoom-out", farther], ["fit", fit]]) {
    document.getElementById(id).addEventListener("click", action);
  }
  const buttons = document.querySelectorAll("#modes button");
  for (const button of buttons) {
    button.addEventListener("click", () => {
      for (const one of buttons) one.ariaPressed = String(one === button);
      showScale(viewer.scene.data.maps[button.dataset.mode]);
      viewer.colourBy(button.dataset.mode);
    });
  }
  for (const link of document.querySelectorAll("[data-place]")) {
    link.addEventListener("click", () => {
      viewer.shownPlace = link.dataset.place.split(" ").map(Number);
      viewer.look(...viewer.shownPlace, Math.max(canvas.height / viewer.scene.data.period / 3, viewer.fitScale));
    });
  }
}

function showScale(map) {
  const scale = document.getElementById("scale");
  scale.hidden = !map;
  if (!map) return;
  const [name, ramp] = scale.children;
  name.textContent = map.label;
  ramp.style.background = `linear-gradient(to right, ${map.colours})`;
  ramp.replaceChildren(...map.ticks.map((value) => element("span", shown(value))));
  map.ticks.forEach((value, i) => {
    ramp.children[i].style.left = `${(100 * (value - map.limits[0])) / (map.limits[1] - map.limits[0])}%`;
  });
}

(async () => {
  const canvas = document.getElementById("board");
  if (!window.DecompressionStream) {
    return canvas.replaceWith(element("p", "This browser is too old for the layout. layout.png shows the same copper."));
  }
  const data = JSON.parse(document.getElementById("board-data").textContent);
  const viewer = new Viewer(canvas, new Scene(data, await unpacked(data.cells), await unpacked(data.shapes)));
  connectPointer(viewer, canvas);
  connectControls(viewer, canvas);
})();
