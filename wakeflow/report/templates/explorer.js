// The interactive profiles. The data come from report/explorer.py; all text is set as text.
"use strict";
(() => {
  const data = JSON.parse(document.getElementById("explorer-data").textContent);
  const [tabs, groups, toggles, charts, tooltip] = ["tabs", "groups", "toggles", "charts", "tooltip"]
    .map((id) => document.getElementById(id));
  const MARGIN = { left: 62, right: 12, top: 26, bottom: 40 };
  const MOST_IN_TOOLTIP = 10;
  let quantity = data.quantities[0];

  function add(parent, tag, attributes = {}, text = "") {
    const inSvg = tag === "svg" || parent instanceof SVGElement;
    const node = inSvg
      ? document.createElementNS("http://www.w3.org/2000/svg", tag)
      : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  const print = (value) => String(Number(value.toPrecision(4))).replace("-", "−");
  const stroke = (series) => ({
    fill: "none",
    stroke: series.colour,
    "stroke-width": 1.8,
    "stroke-dasharray": series.dashes.map((length) => 1.8 * length).join(" "),
  });
  const dot = (series) => ({ r: 2.6, fill: "#fff", stroke: series.colour });

  function swatch(parent, series) {
    const svg = add(parent, "svg", { width: 24, height: 10 });
    if (series.points) add(svg, "circle", { cx: 12, cy: 5, ...dot(series) });
    else add(svg, "path", { d: "M0 5H24", ...stroke(series) });
  }

  function extent(values) {
    let [low, high] = [Infinity, -Infinity];
    for (const value of values) {
      if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
    if (low > high) return [0, 1];
    const pad = 0.04 * (high - low) || 0.05 * Math.abs(low) || 1;
    return [low - pad, high + pad];
  }

  function ticks([low, high], count) {
    const rough = (high - low) / count;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
  }

  const visible = (panel) => panel.curves.filter((curve) => data.series[curve.series].on);

  function drawAxes(svg, width, height, horizontal, vertical) {
    const [left, right] = [MARGIN.left, width - MARGIN.right];
    const [top, bottom] = [MARGIN.top, height - MARGIN.bottom];
    const scale = ([low, high], from, to) => (v) => from + ((v - low) / (high - low)) * (to - from);
    const [toX, toY] = [scale(horizontal.range, left, right), scale(vertical.range, bottom, top)];
    const centred = { "text-anchor": "middle" };
    for (const value of ticks(horizontal.range, (right - left) / 55)) {
      add(svg, "path", { d: `M${toX(value)} ${top}V${bottom}`, stroke: "#eceef1" });
      add(svg, "text", { x: toX(value), y: bottom + 15, ...centred }, print(value));
    }
    for (const value of ticks(vertical.range, (bottom - top) / 32)) {
      add(svg, "path", { d: `M${left} ${toY(value)}H${right}`, stroke: "#eceef1" });
      add(svg, "text", { x: left - 5, y: toY(value) + 4, "text-anchor": "end" }, print(value));
    }
    add(svg, "path", { d: `M${left} ${top}V${bottom}H${right}`, fill: "none", stroke: "#667" });
    add(svg, "text", { x: (left + right) / 2, y: height - 6, class: "axis", ...centred }, horizontal.label);
    const transform = `translate(12 ${(top + bottom) / 2}) rotate(-90)`;
    add(svg, "text", { transform, class: "axis", ...centred }, vertical.label);
    return [toX, toY];
  }

  function drawCurve(svg, curve, place, range) {
    const [series, x] = [data.series[curve.series], data.x[curve.x]];
    const group = add(svg, "g", { class: "curve", "data-series": curve.series });
    const path = (keep) => curve.y
      .map((y, i) => (keep(i) ? `${i && keep(i - 1) ? "L" : "M"}${place(x[i], y)}` : ""))
      .join("");
    const known = (i) => curve.y[i] !== null;
    const spread = [...x.keys()].filter((i) => known(i) && !curve.doubtful?.[i] && curve.spread?.[i] != null);
    const edge = (sign) => spread.map((i) => place(x[i], curve.y[i] + sign * curve.spread[i]));
    if (series.points) {
      const [low, high] = [edge(-1), edge(1)];
      const d = low.map((end, i) => `M${end}L${high[i]}`).join("");
      add(group, "path", { d, stroke: series.colour, "stroke-width": 0.7 });
      curve.y.forEach((y, i) => {
        const [cx, cy] = place(x[i], y);
        const cross = { d: `M${cx - 3} ${cy - 3}l6 6m0 -6l-6 6`, stroke: "#999" };
        if (!curve.doubtful?.[i]) add(group, "circle", { cx, cy, ...dot(series) });
        else if (range[0] <= y && y <= range[1]) add(group, "path", cross);
      });
      return;
    }
    const points = [...edge(1), ...edge(-1).reverse()].join(" ");
    if (points) add(group, "polygon", { points, fill: series.colour, opacity: 0.16 });
    const dotted = { ...stroke(series), "stroke-width": 1.2, "stroke-dasharray": "1.5 2.5" };
    if (curve.doubtful) add(group, "path", { d: path(known), ...dotted });
    add(group, "path", { d: path((i) => known(i) && !curve.doubtful?.[i]), ...stroke(series) });
  }

  function drawPanel(panel, valueRange, width, height) {
    const svg = add(charts, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img" });
    svg.setAttribute("aria-label", `${quantity.label}, ${panel.title}`);
    add(svg, "text", { x: MARGIN.left, y: 16, class: "title" }, panel.title);
    const along = { range: extent(panel.curves.flatMap((c) => data.x[c.x])), label: panel.axis };
    const value = { range: valueRange, label: quantity.label };
    const [toX, toY] = drawAxes(svg, width, height, ...(panel.upright ? [value, along] : [along, value]));
    const place = (x, y) => (panel.upright ? [toX(y), toY(x)] : [toX(x), toY(y)]);
    const curves = visible(panel);
    for (const curve of [...curves].reverse()) drawCurve(svg, curve, place, valueRange);
    const marks = add(svg, "g");
    const follow = (event) => {
      const box = svg.getBoundingClientRect();
      const pointer = [event.clientX - box.left, event.clientY - box.top].map((v) => (v * width) / box.width);
      showValues(event, panel, nearestPoints(curves, place, pointer, Number(panel.upright)), marks);
    };
    svg.addEventListener("pointermove", follow);
    svg.addEventListener("pointerdown", follow);
    svg.addEventListener("pointerleave", () => {
      marks.replaceChildren();
      tooltip.hidden = true;
    });
  }

  // Each curve's point nearest to the pointer along the station; of many curves, the closest few.
  function nearestPoints(curves, place, pointer, axis) {
    const found = curves.flatMap((curve) => {
      const points = data.x[curve.x]
        .map((x, i) => ({ curve, i, x, at: place(x, curve.y[i]) }))
        .filter((point) => curve.y[point.i] !== null);
      const gap = (point) => Math.abs(point.at[axis] - pointer[axis]);
      const best = points.reduce((a, b) => (gap(b) < gap(a) ? b : a), points[0]);
      return best && gap(best) < 25 ? [best] : [];
    });
    const away = (point) => Math.abs(point.at[1 - axis] - pointer[1 - axis]);
    const closest = new Set([...found].sort((a, b) => away(a) - away(b)).slice(0, MOST_IN_TOOLTIP));
    return found.filter((point) => closest.has(point));
  }

  function showValues(event, panel, points, marks) {
    marks.replaceChildren();
    tooltip.replaceChildren();
    tooltip.hidden = !points.length;
    add(tooltip, "b", {}, `${quantity.label} at ${panel.axis}`);
    for (const { curve, i, x, at } of points) {
      const series = data.series[curve.series];
      add(marks, "circle", { cx: at[0], cy: at[1], r: 4, fill: series.colour, stroke: "#fff" });
      const row = add(tooltip, "div");
      swatch(row, series);
      const caveat = series.points ? " (flagged)" : " (out of range)";
      add(row, "span", {}, series.label + (curve.doubtful?.[i] ? caveat : ""));
      const spread = curve.spread?.[i] == null ? "" : ` ± ${print(Number(curve.spread[i].toPrecision(2)))}`;
      add(row, "span", { class: "number" }, `${print(curve.y[i])}${spread} at ${print(x)}`);
    }
    const { offsetWidth: width, offsetHeight: height } = tooltip;
    const fits = event.clientX + 16 + width < document.documentElement.clientWidth;
    tooltip.style.left = `${Math.max(4, event.clientX + (fits ? 16 : -16 - width))}px`;
    tooltip.style.top = `${Math.max(4, Math.min(event.clientY + 16, innerHeight - height - 4))}px`;
  }

  function draw() {
    const scrolled = charts.scrollTop;
    const { panels } = quantity;
    const fitting = Math.max(1, Math.floor(charts.clientWidth / 300));
    const columns = panels.length === 4 && fitting > 1 ? 2 : Math.min(panels.length, fitting);
    const width = (charts.clientWidth - 16 * (columns - 1)) / columns;
    const ends = (curve) => curve.y.flatMap((y, i) => {
      const spread = curve.spread?.[i] ?? 0;
      const flagged = data.series[curve.series].points && curve.doubtful?.[i];
      return y === null || flagged ? [] : [y - spread, y + spread];
    });
    const range = extent(panels.flatMap(visible).flatMap(ends));
    charts.style.gridTemplateColumns = `repeat(${columns}, minmax(0, 1fr))`;
    charts.replaceChildren();
    for (const panel of panels) drawPanel(panel, range, width, Math.min(420, Math.max(270, 0.66 * width)));
    charts.scrollTop = scrolled;
    for (const refresh of controls) refresh();
  }

  // Each control shows its own state when called.
  const controls = [];

  function chip(parent, text, isPressed, press) {
    const button = add(parent, "button", { type: "button" }, text);
    controls.push(() => button.setAttribute("aria-pressed", isPressed()));
    button.addEventListener("click", () => {
      press();
      draw();
    });
  }

  for (const one of data.quantities) {
    chip(tabs, one.name, () => quantity === one, () => (quantity = one));
  }

  // With many runs, a row of chips for each swept key: a run is on if all its chips are.
  const simulated = data.series.filter((series) => "closure" in series.groups);
  if (simulated.length > 8) {
    const chosen = (key, value) => simulated.some((s) => s.on && s.groups[key] === value);
    const keys = [...new Set(simulated.flatMap((series) => Object.keys(series.groups)))];
    for (const key of keys) {
      const row = add(groups, "div", { class: "chips", role: "group", "aria-label": key });
      add(row, "span", {}, key);
      for (const value of new Set(simulated.map((series) => series.groups[key]))) {
        chip(row, value, () => chosen(key, value), () => {
          const members = simulated.filter((series) => series.groups[key] === value);
          const fitting = members.filter((series) =>
            keys.every((other) => other === key || chosen(other, series.groups[other])));
          const on = !chosen(key, value);
          for (const series of on && fitting.length ? fitting : members) series.on = on;
        });
      }
    }
  }

  for (const series of [...data.series].sort((a, b) => b.on - a.on)) {
    const label = add(toggles, "label");
    const box = add(label, "input", { type: "checkbox" });
    swatch(label, series);
    add(label, "span", {}, series.label);
    controls.push(() => (box.checked = series.on));
    box.addEventListener("change", () => {
      series.on = box.checked;
      draw();
    });
  }

  addEventListener("resize", draw);
  draw();
})();
