// Draws the sites and the legend of notebook_map.py. Leaflet takes a string as HTML, so words reach it as elements.
(map, [sites, kinds, notes]) => {
  const line = (tag, words) => Object.assign(document.createElement(tag), { textContent: words });
  const paint = (pen, [, path, colour, hollow], x, y) => {
    const shape = new Path2D(path);
    pen.save();
    pen.translate(x - 6, y - 6);
    Object.assign(pen, { globalAlpha: 1, fillStyle: hollow ? "#fff" : colour, strokeStyle: colour, lineWidth: 1.5 });
    pen.fill(shape);
    pen.stroke(shape);
    pen.restore();
  };
  const Mark = L.CircleMarker.extend({
    _updatePath() {
      if (this._renderer._drawing && !this._empty()) paint(this._renderer._ctx, this.options.kind, this._point.x, this._point.y);
    },
  });
  for (const [lat, lon, kind, name, code, reasons] of sites) {
    const card = () => {
      const made = line("div", "");
      made.append(line("b", name), line("div", `${code} · ${kinds[kind][0]}`), line("div", reasons));
      return made;
    };
    new Mark([lat, lon], { kind: kinds[kind], radius: 7 }).bindTooltip(() => line("span", name)).bindPopup(card).addTo(map);
  }

  const key = Object.assign(line("div", ""), { className: "legend", style: "padding: 6px 10px; background: #fff" });
  for (const kind of kinds) {
    const mark = Object.assign(line("canvas", ""), { width: 22, height: 16, style: "vertical-align: middle" });
    paint(mark.getContext("2d"), kind, 8, 8);
    key.appendChild(line("div", `${kind[0]} ${kind[4]}`)).prepend(mark);
  }
  key.append(...notes.map((note) => line("div", note)));
  Object.assign(L.control({ position: "bottomright" }), { onAdd: () => key }).addTo(map);
  map.getContainer().style.fontSize = "13px";
}
