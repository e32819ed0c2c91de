// Chooses the names that fit on the map without covering a marker or each other.

// `markers` have a centre (x, y) and a size in pixels; the first get their names first.
function placeLabels(markers, width, height, most) {
  const inside = (box) => box.left >= 0 && box.top >= 0 && box.right <= width && box.bottom <= height;
  const touch = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const around = (x, y, w, h) => ({ left: x - w / 2, right: x + w / 2, top: y - h / 2, bottom: y + h / 2 });
  const visible = markers.filter((m) => inside(around(m.x, m.y, 0, 0)));
  const taken = visible.map((m) => around(m.x, m.y, m.size, m.size));
  const placed = [];
  for (const marker of visible) {
    if (placed.length === most) break;
    const w = 6.2 * marker.letters + 4;
    const h = 13;
    const dx = (marker.size + w) / 2 + 1;
    const dy = (marker.size + h) / 2 + 1;
    for (const [across, down] of [[0, -1], [1, 0], [-1, 0], [0, 1], [0.8, -1], [-0.8, -1], [0.8, 1], [-0.8, 1]]) {
      const [x, y] = [marker.x + across * dx, marker.y + down * dy];
      const box = around(x, y, w, h);
      if (inside(box) && !taken.some((other) => touch(box, other))) {
        taken.push(box);
        placed.push({ x, y, label: marker.label });
        break;
      }
    }
  }
  return placed;
}
