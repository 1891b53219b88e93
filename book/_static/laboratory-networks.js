// Draws one snapshot of the laboratory beside its report, and lists the marks that it used.
window.laboratory.networks = (() => {
  const model = window.laboratory;
  const { colours, pen } = model;
  const MOST_LINES = 300; // with more possible edges than this, lines merge and a matrix is clearer
  const TITLE_ROOM = 22;
  const ORDER = ["erased", "false", "real"]; // later ones are drawn on top

  const inkOf = (fate, { mechanism }) =>
    ({ real: colours.none, false: colours[mechanism], erased: colours.erased })[fate];

  // Node k's part in the change. Side 0 is the users and side 1 the films, if the two differ.
  function roleOf(k, side, { n, kind, mechanism }) {
    if (kind === "teams") return k < n / 2 ? "truth" : "team";
    if (kind !== "hub") return "truth";
    const isUser = model.isBipartite(mechanism) && side === 0;
    return k === 0 && !isUser ? "truth" : null;
  }

  // The true edges, and what became of each entry that is an edge in the truth or in the report.
  function edgesAt(time, study, { n, length, mechanism }) {
    const pairs = model.entries(n, model.isBipartite(mechanism));
    const isTrue = (entry) => study.truth[time * pairs.length + entry];
    const width = study.reports.length / length;
    const [truth, report] = [[], []];
    pairs.forEach(([i, j], entry) => {
      if (isTrue(entry)) truth.push({ i, j, fate: "real" });
    });
    (study.watched ?? [...pairs.keys()]).forEach((entry, k) => {
      const [i, j] = pairs[entry];
      const isReported = study.reports[time * width + k] > 0;
      if (isReported) report.push({ i, j, fate: isTrue(entry) ? "real" : "false" });
      else if (isTrue(entry)) report.push({ i, j, fate: "erased" });
    });
    report.sort((a, b) => ORDER.indexOf(a.fate) - ORDER.indexOf(b.fate));
    return { truth, report, asMatrix: pairs.length > MOST_LINES };
  }

  function drawLines(p, edges, settings) {
    const { n } = settings;
    const bipartite = model.isBipartite(settings.mechanism);
    const radius = Math.min(p.width, p.height - TITLE_ROOM) / 2 - 12;
    const [x, y] = [p.width / 2, (p.height + TITLE_ROOM) / 2];
    const inRing = (k, distance) => {
      const angle = (2 * Math.PI * k) / n;
      return [x + distance * Math.sin(angle), y - distance * Math.cos(angle)];
    };
    const inColumn = (k, side) => [
      x + 0.8 * radius * (2 * side - 1),
      y + radius * ((2 * k) / (n - 1) - 1),
    ];
    const place = bipartite ? inColumn : (k) => inRing(k, radius);

    const thickness = Math.min(1.4, 9 / Math.sqrt(edges.length));
    for (const { i, j, fate } of edges) {
      const ink = inkOf(fate, settings);
      const style = fate === "erased" ? [ink, 1.7, [4, 3]] : [ink, thickness];
      if (i === j && !bipartite) p.ring(...inRing(i, radius + 6), 5, ...style);
      else p.line([place(i, 0), place(j, 1)], ...style);
    }
    const size = Math.min(5, radius / n + 0.5);
    for (const side of bipartite ? [0, 1] : [0]) {
      for (let k = 0; k < n; k++) {
        const [role, [across, down]] = [roleOf(k, side, settings), place(k, side)];
        if (role === "team") p.box(across - size, down - size, 2 * size, 2 * size, colours.team);
        else if (role) p.dot(across, down, size + 0.5, colours.truth);
        else p.dot(across, down, 0.6 * size, colours.text);
      }
    }
  }

  // A strip beside each row and above each column gives that node's part in the change.
  function drawMatrix(p, edges, settings) {
    const { n } = settings;
    const [strip, margin] = [5, 8];
    const side = Math.min(p.width, p.height - TITLE_ROOM) - 2 * margin;
    const [left, top, cell] = [(p.width - side + margin) / 2, TITLE_ROOM + margin, side / n];
    p.box(left - 1, top - 1, side + 2, side + 2, colours.guide);
    p.box(left, top, side, side, "white");
    const mark = (i, j, ink) => p.box(left + j * cell, top + i * cell, cell, cell, ink);
    for (const { i, j, fate } of edges) {
      mark(i, j, inkOf(fate, settings));
      if (!model.isBipartite(settings.mechanism)) mark(j, i, inkOf(fate, settings));
    }
    for (let k = 0; k < n; k++) {
      const [row, column] = [roleOf(k, 0, settings), roleOf(k, 1, settings)];
      if (row) p.box(left - margin, top + k * cell, strip, cell, colours[row]);
      if (column) p.box(left + k * cell, top - margin, cell, strip, colours[column]);
    }
  }

  function nodeMarks({ kind }) {
    const disc = (words) => ({ shape: "disc", ink: colours.truth, words });
    if (kind === "hub") return [disc("the hub, whose edges change")];
    if (kind !== "teams") return [disc("nodes whose edges change: all")];
    return [disc("one team"), { shape: "square", ink: colours.team, words: "the other" }];
  }

  // Draws both pictures. Returns their key, as marks with a shape, an ink and some words.
  function draw([left, right], study, settings, time) {
    const { truth, report, asMatrix } = edgesAt(time, study, settings);
    const fates = settings.mechanism === "none" ? ["real"] : ["real", "false", "erased"];
    const edgeMarks = fates.map((fate) => {
      const count = report.filter((edge) => edge.fate === fate).length;
      const stroke = fate === "erased" ? "dashed" : "solid";
      const words = `${count} ${fate}`;
      return { shape: asMatrix ? "square" : stroke, ink: inkOf(fate, settings), words };
    });
    const form = asMatrix ? "a matrix" : "dots and lines";
    for (const [canvas, title, edges, counts] of [
      [left, `the truth, at ${time}`, truth, truth.length],
      [right, "what is reported", report, edgeMarks.map(({ words }) => words).join(", ")],
    ]) {
      const p = pen(canvas, `${title}, as ${form}. Edges: ${counts}.`);
      (asMatrix ? drawMatrix : drawLines)(p, edges, settings);
      p.text(title, p.width / 2, 15);
    }
    return { Nodes: nodeMarks(settings), Report: edgeMarks };
  }

  return { draw };
})();
