// Pointing at a chart reads each of its lines at the nearest computed point.
for (const chart of document.querySelectorAll(".chart")) {
  const [svg, area, cursor] = [":scope > svg", ".area", ".cursor"].map((part) => chart.querySelector(part));
  const [width, height] = [area.width.baseVal.value, area.height.baseVal.value];
  const [[left, right], [bottom, top]] = [chart.dataset.x, chart.dataset.y].map((pair) => pair.split(" ").map(Number));
  const [[, xName, xUnit], [, , yUnit]] = [".name.x", ".name.y"].map((name) =>
    chart.querySelector(name).textContent.match(/(.*) \((.*)\)/),
  );
  const withUnit = (text, unit) => text + (unit === "°" ? "" : " ") + unit;
  const lines = [...chart.querySelectorAll(".line")].map((line) => ({
    name: line.dataset.name,
    points: line.getAttribute("d").split(/[M ]/).slice(1).map((point) => point.split(",").map(Number)),
  }));
  const nearest = (points, x) => points.reduce((a, b) => (Math.abs(b[0] - x) < Math.abs(a[0] - x) ? b : a));
  const clear = () => {
    cursor.removeAttribute("d");
    hideTip();
  };

  svg.addEventListener("pointermove", (event) => {
    const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    if (pointer.x < 0 || pointer.x > width || pointer.y < 0 || pointer.y > height) return clear();
    const [x] = nearest(lines[0].points, pointer.x);
    const rows = [[xName, withUnit(shown(Number((left + (x / width) * (right - left)).toFixed(3))), xUnit)]];
    for (const { name, points } of lines) {
      const [lineX, y] = points.length ? nearest(points, x) : [];
      if (Math.abs(lineX - x) < 1) rows.push([name, withUnit(shown(top + (y / height) * (bottom - top), 2), yUnit)]);
    }
    cursor.setAttribute("d", `M${x},0V${height}`);
    showTip(event, rows);
  });
  svg.addEventListener("pointerleave", clear);
}
