// Draws a scene (plots/scene.py) on a canvas, and plays its frames (packets.py).
// Python defines every axis, colour and word. This file only places them.

const GAP = 65535;
const STILL_DENSITY = 1.5; // as in still.py
const PATIENCE = 2000; // milliseconds to wait for a frame before asking for it
const MOST_UNANSWERED = 2; // values of a dragged slider; more could be a backlog
const SPEEDS = [
  ["¼×", 0.25],
  ["½×", 0.5],
  ["1×", 1],
  ["2×", 2],
];

// ---------------------------------------------------------------- Packets

// A Blob or a Response would be shorter, but each waits on another of the browser's processes.
async function inflate(packet) {
  const { writable, readable } = new DecompressionStream("deflate");
  const [writer, reader, chunks] = [writable.getWriter(), readable.getReader(), []];
  Promise.allSettled([writer.write(packet), writer.close()]); // the reader reports any fault
  for (let chunk; (chunk = (await reader.read()).value); ) chunks.push(chunk);
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  chunks.reduce((start, chunk) => (bytes.set(chunk, start), start + chunk.length), 0);
  return bytes;
}

async function unpack(packet) {
  const bytes = await inflate(packet);
  const end = 4 + new DataView(bytes.buffer).getUint32(0, true);
  return [JSON.parse(new TextDecoder().decode(bytes.subarray(4, end))), bytes.subarray(end)];
}

function storeFrames(tracks, header, bytes) {
  if (!tracks.has(header.track)) tracks.set(header.track, []);
  const track = tracks.get(header.track);
  const frames = header.frames.map((frame, row) => {
    track[frame] ??= { series: {} };
    track[frame].note = header.notes[row];
    return track[frame];
  });
  let start = 0;
  for (const { name, shape, low, step, decades } of header.series) {
    const size = shape.reduce((a, b) => a * b);
    const count = size * frames.length;
    frames.forEach((frame, row) => {
      const codes = new Uint16Array(size);
      for (let i = 0, at = start + row * size; i < size; i++, at++) {
        codes[i] = (i ? codes[i - 1] : 0) + bytes[at] + (bytes[at + count] << 8);
      }
      frame.series[name] = { codes, shape, low: low[row], step: step[row], decades };
    });
    start += 2 * count;
  }
}

function valueAt({ codes, low, step, decades }, index) {
  const value = codes[index] === GAP ? NaN : low + step * codes[index];
  return decades ? decades * Math.sinh(value) : value;
}

// What has arrived: the scene, and the frames of each of its tracks.
class Film {
  tracks = new Map();

  async take(packets) {
    for (const [header, bytes] of await Promise.all(packets.map(unpack))) {
      if (header.track) storeFrames(this.tracks, header, bytes);
      else this.scene = { times: [0], last: 0, ends: {}, ...header };
    }
    const marks = this.scene.panels.flatMap((panel) => panel.marks);
    this.sources = marks.flatMap((mark) => [mark.source, mark.unit]).filter(Boolean);
    const used = [this.scene.front, ...this.sources.map(([track]) => track)];
    for (const track of this.tracks.keys()) if (!used.includes(track)) this.tracks.delete(track);
  }

  // A run that broke down stays at its last frame.
  entry(track, frame) {
    return this.tracks.get(track)?.[Math.min(frame, this.scene.ends[track]?.frame ?? frame)];
  }

  series([track, name], frame) {
    return this.entry(track, frame)?.series[name];
  }

  has(frame) {
    const { front } = this.scene;
    if (front && !this.entry(front, frame)) return false;
    return this.sources.every((source) => this.series(source, frame));
  }

  nearest(frame) {
    for (let n = frame; n >= 0; n--) if (this.has(n)) return n;
    for (let n = frame; n <= this.scene.last; n++) if (this.has(n)) return n;
    return null;
  }

  // The points of a line, an area or dots, and what their heights are divided by.
  points(mark, frame) {
    if (!mark.source) {
      const now = this.scene.times[frame];
      const count = mark.grows ? mark.x.findLastIndex((t) => t <= now) + 1 : mark.x.length;
      return { count, x: (i) => mark.x[i], y: (i) => mark.y[i], unit: 1, step: 0 };
    }
    const series = this.series(mark.source, frame);
    const count = series.codes.length;
    const [first, last] = mark.x;
    return {
      count,
      x: (i) => first + ((last - first) * i) / (count - 1),
      y: (i) => valueAt(series, i),
      unit: mark.unit ? valueAt(this.series(mark.unit, frame), 0) : 1,
      step: series.decades ? 0 : series.step,
    };
  }

  // The rows of an image, or of a trail, whose rows are the frames so far.
  grid(mark, frame) {
    if (mark.kind === "image") {
      const series = this.series(mark.source, frame);
      const [rows, columns] = series.shape;
      const at = (row, column) => valueAt(series, row * columns + column);
      return { rows, columns, at, y: mark.y, step: series.step };
    }
    const last = Math.min(frame, this.scene.ends[mark.source[0]]?.frame ?? frame);
    const all = Array.from({ length: last + 1 }, (_, n) => this.series(mark.source, n));
    const at = (row, column) => (all[row] ? valueAt(all[row], column) : NaN);
    const { codes, step } = all[last];
    return { rows: last + 1, columns: codes.length, at, y: [0, this.scene.times[last]], step };
  }
}

// ---------------------------------------------------------------- Axes

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const atTime = (stages, t) => stages.findLast(([start]) => start <= t * (1 + 1e-11))?.[1];

// With no more digits than a value that is known to within `step` has.
function number(value, step = 0, most = 4) {
  const known = step && value ? Math.floor(Math.log10(Math.abs(value) / step)) + 1 : 4;
  if (step && Math.abs(value) < step / 2) return "0";
  const rounded = Number(value.toPrecision(clamp(known, 1, most)));
  const size = Math.abs(rounded);
  const text = size && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded);
  return text.replace("e+", "e").replaceAll("-", "−");
}

function scale(axis, from, to) {
  const warp = (value) => (axis.decades ? Math.asinh(value / axis.decades) : value);
  const [low, high] = [warp(axis.low), warp(axis.high)];
  const place = (value) => from + ((to - from) * (warp(value) - low)) / (high - low);
  place.back = (pixel) => low + ((high - low) * (pixel - from)) / (to - from);
  return place;
}

// Zooming needs no kernel, so these are the only ticks that Python does not choose.
function zoomed(axis, [low, high]) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = unit * [1, 2, 5, 10].find((n) => n * unit >= (high - low) / 5);
  const ticks = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) {
    ticks.push([n * step, number(n * step, unit / 10, 12)]);
  }
  return { ...axis, low, high, ticks };
}

// ---------------------------------------------------------------- Painting

class Painter {
  constructor(film, { width, room, font, family, isDark, isProjected, zoom }) {
    Object.assign(this, { film, scene: film.scene, width, font, family });
    Object.assign(this, { isDark, isProjected, zoom });
    this.pen = document.createElement("canvas").getContext("2d");
    this.sheet = document.createElement("canvas");
    this.point = font / 11.5;
    this.layOut(room);
  }

  colour(name) {
    return (this.isDark && this.scene.onDark[name]) || name;
  }

  setType(size = 1, weight = "") {
    this.pen.font = `${weight} ${this.font * size}px ${this.family}`;
  }

  measure(text, size = 1) {
    this.setType(size);
    return this.pen.measureText(text).width;
  }

  write(text, x, y, { align = "center", size = 1, weight, colour = this.scene.ink, room } = {}) {
    this.setType(size, weight);
    Object.assign(this.pen, { textAlign: align, textBaseline: "middle" });
    this.pen.fillStyle = this.colour(colour);
    this.pen.fillText(text, x, y, room);
  }

  // Keys in rows of at most `room`: each as [mark, x, row].
  flow(keys, room) {
    let [x, row] = [0, 0];
    return keys.map((key) => {
      const width = this.keyWidth(key) + this.measure(key.label);
      if (x && x + width > room) [x, row] = [0, row + 1];
      x += width + this.font;
      return [key, x - width - this.font, row];
    });
  }

  keyWidth(key) {
    return ({ line: 2.4, text: 0 }[key.kind] ?? 1.3) * this.font;
  }

  layOut(room) {
    const { font, width, scene } = this;
    const count = scene.panels.length;
    const rowsOf = (keys) => (keys.length ? keys.at(-1)[2] + 1 : 0);
    const widest = (stages) =>
      Math.max(
        0,
        ...stages.flatMap(([, axis]) => axis.ticks.map(([, text]) => this.measure(text))),
      );
    const fit = clamp(Math.floor(width / (17 * font)), 1, 3);
    const columns = count === 4 ? Math.min(fit, 2) : Math.min(fit, count);
    const rows = Math.ceil(count / columns);

    this.legend = this.flow(scene.legend, width - 7.5 * font);
    let top = scene.legend.length ? (1.4 * rowsOf(this.legend) + 0.4) * font : 0;
    const wish = Math.min((width / columns) * (columns > 2 ? 1.15 : 0.8), 0.42 * width + 5 * font);
    const least = (this.isProjected ? 10 : 15) * font;
    const tall = Math.max(least, fit > 1 ? Math.min(wish, (room - top) / rows) : 0.55 * width);
    const margins = scene.panels.map(
      ({ y }) => Math.max(widest(y), 2.6 * font) + (y[0][1].label ? 2 : 0.7) * font,
    );

    this.boxes = [];
    for (let row = 0; row < rows; row++) {
      const panels = scene.panels.slice(row * columns, (row + 1) * columns);
      const wide = width / panels.length;
      const boxes = panels.map((panel, column) => {
        const above = margins.filter((_, n) => n % columns === column);
        const left = column * wide + Math.max(...above);
        const bar = panel.bar.length ? Math.max(widest(panel.bar), 2 * font) + 1.2 * font : 0;
        const right = (column + 1) * wide - 1.1 * font - bar;
        const keys = this.flow(panel.keys, right - left - this.measure(panel.x.label) - font);
        return { panel, left, right, keys, edge: (column + 1) * wide, top: top + 1.7 * font };
      });
      const under = (1.7 + 1.3 * Math.max(1, ...boxes.map((box) => rowsOf(box.keys)))) * font;
      const bottom = top + tall - 3 * font;
      for (const box of boxes) {
        box.bottom = bottom;
        if (box.panel.square) {
          const side = Math.min(box.right - box.left, bottom - box.top);
          [box.right, box.bottom] = [box.left + side, box.top + side];
        }
      }
      this.boxes.push(...boxes);
      top = Math.max(...boxes.map((box) => box.bottom)) + under;
    }
    this.height = Math.ceil(top);
  }

  paint(canvas, frame, density, paper) {
    const size = [Math.round(this.width * density), Math.round(this.height * density)];
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    const pen = (this.pen = canvas.getContext("2d"));
    pen.setTransform(density, 0, 0, density, 0, 0);
    pen.clearRect(0, 0, this.width + 1, this.height + 1);
    if (paper) {
      pen.fillStyle = paper;
      pen.fillRect(0, 0, this.width + 1, this.height + 1);
    }
    const t = this.scene.times[frame];
    if (this.legend.length) {
      const clock = { align: "left", size: 1.15, weight: "bold", room: 7 * this.font };
      this.write(`t = ${number(t, 0, 3)}`, 2, 0.9 * this.font, clock);
      this.paintKeys(this.legend, 7.5 * this.font, 0.9 * this.font, 1.4);
    }
    for (const box of this.boxes) this.paintPanel(box, frame, t);
  }

  paintKeys(keys, left, top, spacing) {
    const { font } = this;
    for (const [key, offset, row] of keys) {
      const [x, y] = [left + offset, top + spacing * font * row];
      const end = x + this.keyWidth(key);
      const shapes = {
        line: [
          [x, y],
          [end - 0.4 * font, y],
        ],
        box: [
          [x, y - 0.4 * font],
          [end - 0.4 * font, y + 0.4 * font],
        ],
        dots: [[x + 0.45 * font, y]],
      };
      if (key.kind in shapes) this.trace(key, shapes[key.kind]);
      this.write(key.label, end, y, { align: "left", room: this.width - end });
    }
  }

  stroke(path, colour, width = 1) {
    const points = path.flatMap((x, i) => (i % 2 ? [] : [[x, path[i + 1]]]));
    this.trace({ kind: "line", colour, width, dashes: [], opacity: 1 }, points);
  }

  paintPanel(box, frame, t) {
    const { pen, font, scene } = this;
    const { panel, left, right, top, bottom } = box;
    const xAxis = panel.x.zooms && this.zoom ? zoomed(panel.x, this.zoom) : panel.x;
    const yAxis = atTime(panel.y, t);
    const bar = atTime(panel.bar, t);
    const [x, y] = [scale(xAxis, left, right), scale(yAxis, bottom, top)];
    Object.assign(box, { x, y });

    this.write(panel.title, left, top - 0.85 * font, {
      align: "left",
      size: 1.1,
      room: box.edge - left,
    });
    this.paintTicks(
      yAxis,
      y,
      () => font,
      (text, at) => {
        this.write(text, left - 0.45 * font, at, { align: "right" });
        if (yAxis.decades) this.stroke([left, at, right, at], scene.pale);
        if (panel.framed) this.stroke([left - 0.25 * font, at, left, at], scene.ink, 0.8);
      },
    );
    this.paintTicks(
      xAxis,
      x,
      (text) => this.measure(text) + 0.4 * font,
      (text, at) => {
        this.write(text, at, bottom + 0.95 * font);
        this.stroke([at, bottom, at, bottom + 0.25 * font], scene.ink, 0.8);
      },
    );
    this.write(xAxis.label, right, bottom + 2.2 * font, { align: "right", room: right - left });
    this.paintKeys(box.keys, left, bottom + 2.2 * font, 1.3);
    if (yAxis.label) {
      pen.save();
      pen.translate(
        left - Math.max(...yAxis.ticks.map(([, text]) => this.measure(text))) - 1.3 * font,
        (top + bottom) / 2,
      );
      pen.rotate(-Math.PI / 2);
      this.write(yAxis.label, 0, 0);
      pen.restore();
    }

    pen.save();
    pen.beginPath();
    pen.rect(left, top, right - left, bottom - top);
    pen.clip();
    for (const mark of panel.marks) this.paintMark(mark, box, frame, bar ?? { low: -1, high: 1 });
    pen.restore();
    if (panel.framed) this.stroke([left, top, left, bottom, right, bottom], scene.ink, 0.8);
    if (bar) this.paintBar(bar, box);
  }

  // Leaves out a label that would run into an earlier one.
  paintTicks(axis, place, extent, paint) {
    const taken = [];
    for (const [value, text] of axis.ticks) {
      const [at, size] = [place(value), extent(text)];
      if (taken.every(([other, room]) => Math.abs(at - other) >= (size + room) / 2 - 0.01)) {
        taken.push([at, size]);
        paint(text, at);
      }
    }
  }

  paintBar(axis, { right, top, bottom }) {
    const { font } = this;
    const shades = { rows: 64, columns: 1, at: (row) => row / 63 };
    this.paintGrid(
      shades,
      "field",
      { low: 0, high: 1 },
      [right + 0.4 * font, bottom],
      [right + font, top],
    );
    this.paintTicks(
      axis,
      scale(axis, bottom, top),
      () => font,
      (text, at) => this.write(text, right + 1.25 * font, at, { align: "left", size: 0.9 }),
    );
  }

  paintMark(mark, { x, y, left, right }, frame, colours) {
    if (mark.kind === "text") {
      const value = mark.source
        ? number(valueAt(this.film.series(mark.source, frame), 0), 0, 2)
        : "";
      const place = [clamp(x(mark.x[0]), left, right), y(mark.y[0])];
      this.write(mark.label + value, ...place, { ...mark, size: mark.source ? 1 : 1.05 });
    } else if (mark.palette) {
      const grid = this.film.grid(mark, frame);
      const [from, to] = [0, 1].map((end) => [x(mark.x[end]), y(grid.y[end])]);
      this.paintGrid(grid, mark.palette, colours, from, to);
    } else {
      const points = this.film.points(mark, frame);
      const place = (_, i) => [x(points.x(i)), clamp(y(points.y(i) / points.unit), -1e5, 1e5)];
      this.trace(mark, Array.from({ length: points.count }, place), y(0));
    }
  }

  trace(mark, points, zero) {
    const { pen } = this;
    const width = mark.width * this.point;
    pen.fillStyle = pen.strokeStyle = this.colour(mark.colour);
    Object.assign(pen, { lineWidth: width, lineJoin: "round", globalAlpha: mark.opacity });
    pen.setLineDash(mark.dashes.map((length) => length * width));
    pen.beginPath();
    if (mark.kind === "box") {
      const [[x0, y0], [x1, y1]] = points;
      pen.rect(x0, y0, x1 - x0, y1 - y0);
      if (width) pen.stroke();
      else pen.fill();
    } else if (mark.kind === "dots") {
      const [r, up] = [width / 2, mark.shape === "v" ? -1 : 1];
      for (const [x, y] of points) {
        if (mark.shape === "o") pen.arc(x, y, r, 0, 2 * Math.PI);
        else
          for (const [dx, dy] of [
            [0, -1],
            [1, 1],
            [-1, 1],
          ])
            pen.lineTo(x + dx * r, y + dy * r * up);
      }
      pen.fill();
    } else if (mark.kind === "area") {
      for (const [side, colour] of [
        [Math.min, mark.colour],
        [Math.max, mark.under],
      ]) {
        pen.beginPath();
        pen.moveTo(points[0][0], zero);
        for (const [x, y] of points) pen.lineTo(x, side(y, zero));
        pen.lineTo(points.at(-1)[0], zero);
        pen.fillStyle = this.colour(colour);
        pen.fill();
      }
    } else {
      points.forEach(([x, y], i) =>
        Number.isNaN(points[i - 1]?.[1]) ? pen.moveTo(x, y) : pen.lineTo(x, y),
      );
      pen.stroke();
    }
    pen.globalAlpha = 1;
  }

  paintGrid({ rows, columns, at }, palette, { low, high }, [x0, y0], [x1, y1]) {
    const bytes = this.scene.palettes[palette].flatMap((hex) => hex.match(/\w\w/g));
    const shades = new Uint32Array(Uint8Array.from(bytes, (pair) => parseInt(pair, 16)).buffer);
    const image = new ImageData(columns, rows);
    const pixels = new Uint32Array(image.data.buffer);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        const share = clamp((at(row, column) - low) / (high - low), 0, 1);
        pixels[row * columns + column] = shades[Math.round(share * (shades.length - 1))] ?? 0;
      }
    }
    [this.sheet.width, this.sheet.height] = [columns, rows];
    this.sheet.getContext("2d").putImageData(image, 0, 0);
    this.pen.save();
    this.pen.imageSmoothingEnabled = false;
    this.pen.transform(x1 - x0, 0, 0, y1 - y0, x0, y0);
    this.pen.drawImage(this.sheet, 0, 0, 1, 1);
    this.pen.restore();
  }

  boxAt([x, y]) {
    return this.boxes.find(
      (box) => x >= box.left && x <= box.right && y >= box.top && y <= box.bottom,
    );
  }

  // Marks the points nearest to the pointer, and returns their values as lines of text.
  probe(box, frame, pointer) {
    const [x, y] = [box.x.back(pointer[0]), box.y.back(pointer[1])];
    const pixel = Math.abs(box.x.back(1) - box.x.back(0));
    const name = box.panel.x.label.match(/\b[xt]$|ξ/)?.[0];
    const lines = [];
    let heading = x;
    for (const mark of box.panel.marks.filter((mark) => mark.label && mark.kind !== "text")) {
      if (mark.palette) {
        const grid = this.film.grid(mark, frame);
        const cell = (at, [from, to], count) => Math.floor(((at - from) / (to - from)) * count);
        const row = cell(y, grid.y, grid.rows);
        if (!(row >= 0 && row < grid.rows)) continue;
        const value = grid.at(row, clamp(cell(x, mark.x, grid.columns), 0, grid.columns - 1));
        lines.push(
          `${mark.label}: ${number(value, grid.step)}`,
          `${box.panel.y[0][1].label} = ${number(y, 0, 3)}`,
        );
        continue;
      }
      const points = this.film.points(mark, frame);
      let best = 0;
      for (let i = 1; i < points.count; i++) {
        if (Math.abs(points.x(i) - x) < Math.abs(points.x(best) - x)) best = i;
      }
      if (!points.count || Number.isNaN(points.y(best))) continue;
      if (mark.grows && x > points.x(points.count - 1) + 8 * pixel) continue;
      heading = points.x(best);
      lines.push(`${mark.label}: ${number(points.y(best), points.step)}`);
      const spot = [
        box.x(heading),
        clamp(box.y(points.y(best) / points.unit), box.top, box.bottom),
      ];
      this.trace({ ...mark, kind: "dots", width: 7, opacity: 1 }, [spot]);
    }
    return lines.length ? [`${name} = ${number(heading, pixel / 10, 12)}`, ...lines] : [];
  }
}

// ---------------------------------------------------------------- The player

function element(parent, tag, properties = {}, attributes = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return parent.appendChild(made);
}

// Reports a slider that is being dragged. ipywidgets would hold each value until the last one was
// answered, which costs a round trip, so our sliders leave it only the value at which they stop.
class Dragging {
  watcher = new MutationObserver(() => this.report());

  constructor(root, tell, signal) {
    this.tell = tell;
    const hold = ({ target }) => {
      const isOurs = target.closest?.(".esnb") === root.closest(".esnb");
      this.slider = isOurs && target.closest(".noUi-target")?.closest(".widget-slider");
      if (!this.slider) return;
      [this.told, this.unanswered] = [this.value, 0];
      this.watcher.observe(this.slider.querySelector(".widget-readout"), { childList: true });
    };
    const release = () => {
      this.unanswered = 0;
      this.report();
      this.watcher.disconnect();
      this.slider = null;
    };
    document.addEventListener("pointerdown", hold, { capture: true, signal });
    for (const kind of ["pointerup", "pointercancel"])
      document.addEventListener(kind, release, { capture: true, signal });
  }

  get value() {
    return Number(this.slider.querySelector(".widget-readout").textContent.replace("−", "-"));
  }

  report() {
    if (!this.slider || this.value === this.told || this.unanswered >= MOST_UNANSWERED) return;
    this.unanswered++;
    this.told = this.value;
    this.tell({ slider: this.slider.querySelector("label").textContent, value: this.told });
  }

  answered() {
    this.unanswered = Math.max(0, this.unanswered - 1);
    this.report();
  }
}

class Player {
  film = new Film();
  frame = 0; // the one wanted, which may not have arrived
  playing = false;
  serial = -1;
  changes = 0;
  patience = PATIENCE;
  timers = {};
  leaving = new AbortController();
  arrivals = Promise.resolve();

  constructor(model, parent) {
    this.model = model;
    this.build(parent);
    this.listen();
    this.dragging = new Dragging(this.root, (slide) => this.tell(slide), this.leaving.signal);
    this.receive(null, model.get("opening"));
    this.tell({ serial: this.serial });
  }

  build(parent) {
    const root = (this.root = element(parent, "div", { className: "esnb-player" }));
    const bar = (this.bar = element(root, "div", { className: "esnb-row", hidden: true }));
    const button = (textContent, title, onclick) =>
      element(bar, "button", { textContent, title, onclick });
    this.play = button("", "Play or pause (space)", () => this.toggle());
    this.play.className = "esnb-play";
    this.play.setAttribute("aria-label", "Play");
    button("Step", "Go one frame on (→); ← goes back", () => this.seek(this.frame + 1));
    button("Reset", "Go back to t = 0 (Home)", () => this.seek(0));
    this.time = element(bar, "input", { type: "range", min: 0 }, { "aria-label": "Time" });
    this.time.oninput = () => this.seek(Number(this.time.value));
    this.zoomOut = button("Zoom out", "Show all of x again (double click)", () =>
      this.setZoom(null),
    );
    this.speed = element(bar, "select", { title: "Speed" }, { "aria-label": "Speed" });
    for (const [text, value] of SPEEDS)
      element(this.speed, "option", { text, value, selected: value === 1 });
    this.speed.onchange = () => this.tell();
    this.canvas = element(root, "canvas", { tabIndex: 0 }, { role: "img" });
    this.tip = element(root, "div", { className: "esnb-tip", hidden: true });
    this.numbers = element(root, "div", { className: "esnb-numbers", hidden: true });
    this.notice = element(
      root,
      "div",
      { className: "esnb-notice", hidden: true },
      { role: "status" },
    );
    this.hider = element(root, "style");
  }

  listen() {
    const { root, canvas } = this;
    const refit = () => {
      const surroundings = [
        root.clientWidth,
        innerHeight,
        devicePixelRatio,
        getComputedStyle(root).color,
      ].join();
      if (surroundings !== this.surroundings) this.redraw(true);
      this.surroundings = surroundings;
    };
    this.resizes = new ResizeObserver(refit);
    this.resizes.observe(root);
    this.timers.theme = setInterval(refit, 400); // no one event tells of a new theme

    root.onkeydown = (event) => this.onKey(event);
    canvas.ondblclick = () => this.setZoom(null);
    canvas.onpointermove = (event) => this.pointAt([event.offsetX, event.offsetY]);
    canvas.onpointerleave = () => this.pointAt(null);
    canvas.onpointerdown = (event) => {
      this.pointAt([event.offsetX, event.offsetY]);
      const box = this.painter?.boxAt(this.pointer);
      if (event.button || !box?.panel.x.zooms) return;
      this.drag = { box, from: event.offsetX };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointercancel = () => (this.drag = null);
    canvas.onpointerup = () => {
      const [box, ends] = [this.drag?.box, this.dragged()];
      this.drag = null;
      const zoom = ends?.map(box.x.back);
      const isWide =
        ends &&
        ends[1] - ends[0] > 8 &&
        zoom[1] - zoom[0] > 1e-5 * (box.panel.x.high - box.panel.x.low);
      if (isWide) this.setZoom(zoom);
      else this.redraw();
    };
  }

  close() {
    this.isClosed = true;
    this.leaving.abort();
    this.resizes.disconnect();
    Object.values(this.timers).forEach(clearTimeout);
  }

  later(name, milliseconds, action) {
    clearTimeout(this.timers[name]);
    this.timers[name] = setTimeout(action, milliseconds);
  }

  // ---- The kernel

  get rate() {
    return this.playing ? this.film.scene.rate * this.speed.value : 0;
  }

  tell(more = {}) {
    this.model.send({ epoch: this.epoch, frame: this.frame, rate: this.rate, ...more });
  }

  receive(message, packets) {
    if (message) {
      const wasLost = message.serial !== this.serial + 1 && !message.everything;
      if (wasLost && this.serial >= 0) this.tell({ serial: -1 });
      this.serial = wasLost ? -1 : message.serial;
      this.patience = PATIENCE;
      this.isUnanswered = false;
      this.dragging.answered();
    }
    if (!packets.length) return;
    this.arrivals = this.arrivals
      .then(() => this.film.take(packets))
      .then(() => this.onScene())
      .catch((error) => this.say(`The player failed: ${error}`));
  }

  onScene() {
    const { scene } = this.film;
    const domain = String(
      scene.panels.filter(({ x }) => x.zooms).map(({ x }) => [x.low, x.high])[0],
    );
    if (domain !== this.domain) [this.domain, this.zoom] = [domain, null];
    if (scene.epoch !== this.epoch) {
      [this.epoch, this.frame] = [scene.epoch, scene.frame];
      this.setPlaying(scene.playing);
    }
    // Only once, since a new style sheet has the whole page styled again.
    if (this.model.get("still"))
      this.hider.textContent ||= `.${this.model.get("still")} {display: none}`;
    this.changes++;
    this.redraw(true);
    this.keepStill();
  }

  // A frame that does not come may have been lost, or the kernel may have stopped solving ahead.
  askAgain() {
    const changes = this.changes;
    this.timers.ask ??= setTimeout(() => {
      this.timers.ask = undefined;
      if (!this.isWaiting) return;
      if (changes === this.changes) {
        this.patience *= 2;
        this.isUnanswered = true;
        this.tell({ serial: this.serial });
      }
      this.redraw();
    }, this.patience);
  }

  // The notebook is to keep this very picture, once it has come to rest.
  keepStill(milliseconds = 800) {
    if (!this.model.get("still")) return;
    this.later("still", milliseconds, () => {
      const frame = this.film.nearest(this.wanted);
      if (frame === null || this.isWaiting || this.serial < 0) return;
      const painter = this.newPainter(clamp(this.root.clientWidth || 920, 320, 920));
      const [canvas, { serial, epoch }] = [document.createElement("canvas"), this];
      painter.paint(canvas, frame, STILL_DENSITY, painter.isDark ? "#111111" : "white");
      // As text: JupyterHub's Python proxy drops a connection on which a browser sends bytes.
      const reader = new FileReader();
      reader.onload = () => this.tell({ serial, epoch, frame, still: reader.result.split(",")[1] });
      // Lossless, and far smaller than a PNG, which a browser with no WebP gives instead.
      canvas.toBlob((blob) => reader.readAsDataURL(blob), "image/webp", 1);
    });
  }

  // ---- Time

  get wanted() {
    return Math.min(this.frame, this.film.scene.last);
  }

  get isWaiting() {
    const next = Math.min(this.wanted + this.playing, this.film.scene.last);
    return !this.film.has(this.wanted) || !this.film.has(next);
  }

  setPlaying(playing) {
    Object.assign(this, { playing: Boolean(playing), due: 0.5, ticked: null });
    this.play.setAttribute("aria-pressed", this.playing);
    this.redraw();
  }

  toggle() {
    if (!this.playing && this.frame >= this.film.scene.last) this.frame = 0;
    this.setPlaying(!this.playing);
    this.tell();
    if (this.playing) clearTimeout(this.timers.still);
    else this.keepStill(0);
  }

  seek(frame) {
    this.frame = clamp(frame, 0, this.film.scene.last);
    this.setPlaying(false);
    this.later("tell", 50, () => this.tell());
    this.keepStill(250);
  }

  onKey(event) {
    const action = {
      " ": () => this.toggle(),
      ArrowRight: () => this.seek(this.wanted + 1),
      ArrowLeft: () => this.seek(this.wanted - 1),
      Home: () => this.seek(0),
      End: () => this.seek(Infinity),
    }[event.key];
    const isOwn =
      event.target === this.speed ||
      (event.key === " " && event.target.matches("button:not(.esnb-play)"));
    if (!action || isOwn || this.bar.hidden || event.ctrlKey || event.altKey || event.metaKey)
      return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  tick(now) {
    const { film } = this;
    this.due += (Math.min(now - (this.ticked ?? now), 100) * this.rate) / 1000;
    this.ticked = now;
    for (; this.due >= 1 && this.frame < film.scene.last; this.due--) {
      if (film.has(this.frame + 1)) this.frame++;
    }
    if (this.frame >= film.scene.last) this.toggle();
  }

  // ---- The picture

  pointAt(pointer) {
    this.pointer = pointer;
    this.redraw();
  }

  dragged() {
    if (!this.drag || !this.pointer) return null;
    const { box, from } = this.drag;
    return [from, clamp(this.pointer[0], box.left, box.right)].sort((a, b) => a - b);
  }

  setZoom(zoom) {
    this.zoom = zoom;
    this.redraw(true);
    this.keepStill();
  }

  newPainter(width) {
    const style = getComputedStyle(this.root);
    const [red, green, blue] = style.color.match(/[\d.]+/g)?.map(Number) ?? [0, 0, 0];
    const large = Number(style.getPropertyValue("--esnb-scale") || 1);
    const font = 13.5 * large * Math.max(0.92, (width / (1000 * large)) ** 0.6);
    const room = innerHeight - (large > 1 ? 12.5 * parseFloat(style.fontSize) : 340);
    const family = "system-ui, sans-serif";
    const look = { font, family, isDark: red + green + blue > 384, isProjected: large > 1 };
    return new Painter(this.film, { width, room, zoom: this.zoom, ...look });
  }

  redraw(refit = false) {
    if (refit) this.painter = null;
    this.isDirty = true;
    this.request ??= requestAnimationFrame((now) => this.onAnimationFrame(now));
  }

  onAnimationFrame(now) {
    const before = this.frame;
    if (this.playing && !this.isClosed) this.tick(now);
    this.request = null;
    if (this.isClosed || !this.film.scene) return;
    if (this.isDirty || this.frame !== before) this.paint();
    this.isDirty = false;
    if (this.isWaiting) this.askAgain();
    if (this.playing) this.request ??= requestAnimationFrame((time) => this.onAnimationFrame(time));
  }

  paint() {
    const frame = this.film.nearest(this.wanted);
    const width = this.painter?.width ?? this.root.clientWidth;
    if (frame === null || !width) return;
    const painter = (this.painter ??= this.newPainter(width));
    painter.paint(this.canvas, frame, devicePixelRatio);
    this.root.dataset.frame = frame;
    this.root.dataset.changes = this.changes;
    this.paintPointer(frame);
    this.describe(frame);
  }

  paintPointer(frame) {
    const { painter, pointer, tip } = this;
    const [ends, box] = [this.dragged(), pointer && painter.boxAt(pointer)];
    if (ends) {
      const { top, bottom } = this.drag.box;
      const shade = { kind: "box", colour: painter.scene.ink, width: 0, dashes: [], opacity: 0.15 };
      painter.trace(shade, [
        [ends[0], top],
        [ends[1], bottom],
      ]);
    }
    const lines = box ? painter.probe(box, frame, pointer) : [];
    this.canvas.style.cursor = box?.panel.x.zooms ? "crosshair" : "";
    tip.hidden = !lines.length;
    if (tip.hidden) return;
    tip.textContent = lines.join("\n");
    const beside = pointer[0] > painter.width / 2 ? -tip.offsetWidth - 16 : 16;
    tip.style.left = `${Math.max(0, pointer[0] + beside)}px`;
    tip.style.top = `${this.canvas.offsetTop + pointer[1] - tip.offsetHeight / 2}px`;
  }

  describe(frame) {
    const { scene } = this.film;
    const note = this.film.entry(scene.front, frame)?.note ?? [];
    const time = `t = ${number(scene.times[frame], 0, 3)}`;
    this.bar.hidden = this.numbers.hidden = !scene.front;
    this.zoomOut.hidden = !this.zoom;
    Object.assign(this.time, { max: scene.last, value: this.wanted, ariaValueText: time });
    this.numbers.replaceChildren();
    note.forEach((textContent, n) => element(this.numbers, n % 2 ? "b" : "span", { textContent }));
    this.canvas.ariaLabel =
      scene.description + (scene.front ? ` At ${time}: ${note.join("")}.` : "");

    const sentences = Object.values(scene.ends)
      .filter((end) => end.frame <= frame)
      .map((end) => end.why);
    if (this.isWaiting && this.isUnanswered)
      sentences.push("Waiting for the kernel. If it has ended, run this cell again.");
    else if (frame < this.wanted)
      sentences.push(`Computing up to t = ${number(scene.times[this.wanted], 0, 3)}…`);
    this.say([scene.notice, ...sentences].filter(Boolean).join(" "));
  }

  say(text) {
    if (this.notice.textContent !== text) this.notice.textContent = text;
    this.notice.hidden = !text;
  }
}

function render({ model, el }) {
  const receive = (message, packets) => player.receive(message, packets);
  model.on("msg:custom", receive);
  const player = new Player(model, el);
  return () => {
    model.off("msg:custom", receive);
    player.close();
  };
}

export default { render };
