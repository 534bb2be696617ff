// The chosen camera over time: around the chosen spell, or else over the whole run.

function cameraView({ site, moments, grants, video, spells }, player) {
  const svg = byId("camera"), [LEFT, HEIGHT, TITLE] = [48, 52, 20];
  const AROUND_MS = Math.max(1000, (15 * site.endMs) / moments.frame.length);
  const reported = (values) => (moment) => values[moment * site.cameras.length + player.camera];
  const rbs = (moment) => indices(grants.first[moment + 1], grants.first[moment])
    .reduce((sum, row) => sum + (grants.camera[row] === player.camera) * grants.length[row], 0);
  const series = [
    moments.sinr && ["Mean sounded SINR", "dB", reported(moments.sinr), 1],
    moments.queue && ["Queue", "bytes", reported(moments.queue), 0],
    grants.first && ["Granted in the frame", "RBs", rbs, 0],
  ].filter(Boolean);
  const panels = series.length + Boolean(video.camera);
  if (video.camera) FATES.forEach((fate) => addKey(byId("fate-keys"), fate, fate));
  let drawn, cursor, titles, xOf;

  function panel(place, title, low, high) {
    const top = place * (HEIGHT + TITLE) + TITLE;
    const yOf = (value) => top + HEIGHT - 4 - ((HEIGHT - 8) * (value - low)) / (high - low || 1);
    add(svg, "rect", { class: "plot", x: LEFT, y: top, width: xOf.width, height: HEIGHT });
    const round = ticks(low, high, 3);
    for (const value of round.length > 1 ? round : [low, high]) {
      const text = value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });
      add(svg, "text", { class: "end", x: LEFT - 4, y: yOf(value) + 4 }, text);
    }
    return [yOf, add(svg, "text", { class: "start", x: LEFT, y: top - 5 }, title)];
  }

  function drawVideo(from, to) {
    const rows = indices(video.camera.length)
      .filter((row) => video.camera[row] === player.camera && from <= video.captureMs[row] && video.captureMs[row] <= to);
    const never = 1.15 * rows.reduce((most, row) => Math.max(most, video.latencyMs[row] || 0), site.deadlineMs);
    const [yOf] = panel(series.length, "Video frames: latency in ms, and the deadline", 0, never);
    add(svg, "path", { class: "deadline", d: `M${LEFT} ${yOf(site.deadlineMs)}h${xOf.width}` });
    for (const row of rows) {
      const latency = video.latencyMs[row], fate = FATES[video.fate[row]], isWhole = !isNaN(latency);
      const [cx, cy, r] = [xOf(video.captureMs[row]), yOf(isWhole ? latency : never), video.isKey[row] ? 4.5 : 2.2];
      add(add(svg, "circle", { class: className(fate), cx, cy, r }), "title", {},
        `${video.isKey[row] ? "I frame" : "Video frame"} at ${seconds(video.captureMs[row])}: ${fate}${isWhole ? `, ${latency} ms` : ""}`);
    }
  }

  function draw() {
    const { spell } = player, bottom = panels * (HEIGHT + TITLE), width = cleared(svg, bottom + 18) - LEFT - 14;
    const began = spell < 0 ? 0 : Math.min(spells.startMs[spell], spells.faultMs[spell] || Infinity);
    const from = Math.max(began - AROUND_MS, 0), to = Math.min(spell < 0 ? Infinity : spells.endMs[spell] + AROUND_MS, site.endMs);
    xOf = Object.assign((ms) => LEFT + (width * (ms - from)) / (to - from), { width });
    const kept = indices(moments.frame.length).filter((m) => from <= 10 * moments.frame[m] && 10 * moments.frame[m] < to);
    titles = series.map(([title, unit, valueAt], place) => {
      const points = kept.map((m) => [10 * moments.frame[m] + 5, valueAt(m)]).filter(([, value]) => isFinite(value));
      const values = points.map(([, value]) => value), ends = unit === "dB" && values.length ? [] : [0, 1];
      const [yOf, text] = panel(place, title, Math.floor(Math.min(...values, ...ends)), Math.ceil(Math.max(...values, ...ends)));
      add(svg, "polyline", { points: points.map(([ms, value]) => `${xOf(ms)},${yOf(value)}`).join(" ") });
      return text;
    });
    if (video.camera) drawVideo(from, to);
    for (const ms of ticks(from, to, width / 90)) add(svg, "text", { x: xOf(ms), y: bottom + 14 }, `${ms / 1000} s`);
    if (spell >= 0) {
      const x = xOf(spells.startMs[spell]);
      add(svg, "rect", { class: "spell", x, y: TITLE, width: xOf(spells.endMs[spell]) - x, height: bottom - TITLE });
    }
    cursor = add(svg, "rect", { class: "cursor", y: TITLE, width: 1, height: bottom - TITLE });
  }

  return () => {
    if ((byId("camera-box").hidden = player.camera < 0 || !panels)) return;
    byId("camera-title").textContent = `Camera ${site.cameras[player.camera]}`;
    const wanted = [player.camera, player.spell, svg.parentElement.clientWidth].join();
    if (drawn !== wanted) draw();
    drawn = wanted;
    const x = xOf(player.nowMs());
    cursor.setAttribute("x", x < LEFT ? -9 : x);
    series.forEach(([title, unit, valueAt, digits], place) => {
      const value = valueAt(player.moment);
      titles[place].textContent = `${title}: ${isFinite(value) ? `${value.toFixed(digits)} ${unit}` : "none yet"}`;
    });
  };
}
