// One cell's grants in the present frame: a row for each subframe, and a column for each RB.

function gridView({ site, grants }, player) {
  const svg = byId("grid"), choice = byId("cell"), names = [...site.cameras, ...site.phones];
  const [LEFT, ROW, SLOTS, LETTER] = [22, 17, 10, 6.3];
  site.masts.forEach((_, cell) => add(choice, "option", {}, cell));
  choice.parentElement.hidden = site.masts.length === 1;
  byId("grid-box").hidden = !grants.first;
  for (const kind of ["camera", "retransmission", ...(site.phones.length ? ["phone"] : [])]) {
    addKey(byId("grid-keys"), `square-${kind}`, kind);
  }

  return () => {
    if (!grants.first) return;
    const step = (cleared(svg, SLOTS * ROW + 18) - LEFT - 8) / site.rbs;
    add(svg, "rect", { class: "plot", x: LEFT, y: 0, width: step * site.rbs, height: SLOTS * ROW });
    for (const slot of indices(SLOTS)) add(svg, "text", { class: "end", x: LEFT - 5, y: ROW * slot + 13 }, slot);
    for (const rb of ticks(0, site.rbs, 6)) add(svg, "text", { x: LEFT + step * rb, y: SLOTS * ROW + 14 }, rb);
    for (const row of indices(grants.first[player.moment + 1], grants.first[player.moment])) {
      if (grants.cell[row] !== choice.selectedIndex) continue;
      const [ue, slot, start, length] = ["camera", "slot", "start", "length"].map((name) => grants[name][row]);
      const kind = grants.attempt[row] ? "retransmission" : ue < site.cameras.length ? "camera" : "phone";
      const [x, y, width] = [LEFT + step * start, ROW * slot, step * length];
      const box = add(svg, "rect", {
        class: `grant square-${kind}${ue === player.camera ? " chosen" : ""}`, x, y, width, height: ROW });
      const mcs = grants.mcs ? `, MCS ${grants.mcs[row]}` : "";
      add(box, "title", {}, `${names[ue]}: subframe ${slot}, RBs ${start} to ${start + length - 1}${mcs}`);
      if (ue < site.cameras.length) box.onclick = () => player.chooseCamera(ue);
      if (LETTER * names[ue].length < width) add(svg, "text", { x: x + width / 2, y: y + 12 }, names[ue]);
    }
  };
}
