// The site from above. One unit is a metre, and north is up.

function mapView({ site, moments }, player) {
  const svg = byId("map");
  const dot = ([x, y]) => `M${x} ${-y}h0`;
  const layer = (kind) => add(svg, "g", { class: kind });
  const [walls, viewLayer, guessLayer, masts, cameraLayer, targetLayer] =
    ["walls", "views", "guesses", "masts", "cameras", "targets"].map(layer);
  const ring = add(svg, "path", { class: "chosen-mark" });
  let hovered = null;

  function mark(parent, attributes, describe, choose) {
    const element = add(parent, "path", attributes);
    const title = add(element, "title");
    element.onpointerover = () => {
      hovered = describe;
      byId("hover").textContent = title.textContent = describe();
    };
    element.onclick = choose;
    return element;
  }

  function outline(camera) {
    const [x, y] = site.cameraPlaces[camera], fov = site.fovs[camera], reach = site.reaches[camera];
    const rim = (heading) => indices(25).map((step) => {
      const turn = ((heading + fov * (step / 24 - 0.5)) * Math.PI) / 180;
      return `${(x + reach * Math.sin(turn)).toFixed(2)} ${(-y - reach * Math.cos(turn)).toFixed(2)}`;
    });
    return site.headings[camera].map((heading) => `M${fov < 360 ? `${x} ${-y} ` : ""}${rim(heading).join(" ")}Z`).join("");
  }

  const pair = (places, target) => {
    const at = 2 * (player.moment * site.targets.length + target);
    return [places[at], places[at + 1]];
  };
  const placeOf = (target) => (moments.truth ? pair(moments.truth, target) : site.targetPlaces[target]);

  add(walls, "path", { d: site.walls.map((wall) => `M${wall.map((v, n) => (n % 2 ? -v : v)).join(" ")}Z`).join("") });
  site.masts.forEach((place) => {
    const cells = indices(site.masts.length).filter((cell) => String(site.masts[cell]) === String(place));
    mark(masts, { d: dot(place) }, () => `The mast of cell${cells.length > 1 ? "s" : ""} ${cells.join(", ")}`, null);
  });
  const views = site.cameras.map((_, camera) => add(viewLayer, "path", { d: outline(camera) }));
  const cameras = site.cameras.map((id, camera) => mark(
    cameraLayer, { d: dot(site.cameraPlaces[camera]) },
    () => `Camera ${id}, in cell ${site.cellOf[camera]}: ${player.cameraState(camera)}`,
    () => player.chooseCamera(camera)));
  const targets = site.targets.map((id, target) => mark(
    targetLayer, {}, () => `Target ${id}: ${stateName(site, player.targetState(target))}`,
    () => player.chooseTarget(target)));
  const guesses = (moments.thought ? site.targets : []).map((id) => [
    add(guessLayer, "path", { class: "error" }),
    mark(guessLayer, { class: "thought" }, () => `Where the server last saw ${id}`, null)]);

  const reach = Math.min(Math.max(...site.reaches), 50);
  const all = [...site.cameraPlaces, ...site.masts, ...(moments.truth ? [] : site.targetPlaces)];
  const [west, east, south, north] = [0, 1].flatMap((axis) => [
    all.reduce((least, place) => Math.min(least, place[axis]), Infinity) - reach,
    all.reduce((most, place) => Math.max(most, place[axis]), -Infinity) + reach]);
  const whole = Math.max(east - west, north - south);

  function frameIt(chosen) {
    const zoom = 2 ** byId("zoom").value, size = whole / zoom, middle = [(west + east) / 2, (south + north) / 2];
    const [x, y] = zoom > 1 && chosen ? chosen : middle;
    svg.setAttribute("viewBox", `${x - size / 2} ${-y - size / 2} ${size} ${size}`);
    const crowd = Math.sqrt(site.cameras.length + site.targets.length) / zoom;
    svg.style.setProperty("--dot", `${Math.min(Math.max(svg.clientWidth / crowd / 4, 3.5), 10)}px`);
    byId("scale").textContent = `${Math.round(size).toLocaleString("en")} m from top to bottom`;
  }

  const keys = byId("map-keys");
  for (const state of CAMERA_STATES) addKey(keys, `square-${state}`, `${state} camera`);
  addKey(keys, "square-mast", "mast");
  addKey(keys, "covered", "covered target");
  if (moments.thought) addKey(keys, "thought", "last seen here");
  const occurs = (cause, n) => moments.targets.includes(n) || (moments.truth && cause === "out-of-view");
  site.causes.forEach((cause, n) => occurs(cause, n) && addKey(keys, cause, cause));

  return () => {
    cameras.forEach((element, camera) => {
      const state = player.cameraState(camera);
      element.setAttribute("class", state);
      views[camera].setAttribute("class", camera === player.camera ? `${state} chosen` : state);
    });
    targets.forEach((element, target) => {
      const state = player.targetState(target);
      element.setAttribute("class", className(stateName(site, state)));
      element.setAttribute("d", state === ABSENT ? "" : dot(placeOf(target)));
    });
    guesses.forEach(([line, element], target) => {
      const [x, y] = pair(moments.thought, target), isShown = !isNaN(x) && player.targetState(target) !== ABSENT;
      element.setAttribute("d", isShown ? dot([x, y]) : "");
      line.setAttribute("d", isShown ? `${dot(placeOf(target))}L${x} ${-y}` : "");
    });
    const isPresent = player.target >= 0 && player.targetState(player.target) !== ABSENT;
    const chosen = isPresent ? placeOf(player.target) : site.cameraPlaces[player.camera];
    ring.setAttribute("d", chosen ? dot(chosen) : "");
    frameIt(chosen);
    if (hovered) byId("hover").textContent = hovered();
  };
}
