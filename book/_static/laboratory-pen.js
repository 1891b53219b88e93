// The laboratory's colours, which are the book's, and plain strokes on a canvas.
window.laboratory.colours = {
  none: "#333333",
  edge: "#0072B2",
  row: "#D55E00",
  panel: "#D55E00",
  truth: "#E69F00",
  team: "#009E73",
  erased: "#A0A0A0",
  guide: "#767676",
  text: "#222222",
  found: "#D3EEE5",
  doubt: "#FBE3B0",
  lost: "#D0D0D0",
};

// Size a canvas to its box and to the screen's density, so that its text is never shrunk.
window.laboratory.pen = (canvas, description) => {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  canvas.setAttribute("aria-label", description);
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "13px sans-serif";

  function trace(points) {
    context.beginPath();
    for (const [x, y] of points) context.lineTo(x, y);
  }
  function circle(x, y, radius) {
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
  }
  function stroke(colour, thickness = 1, dash = []) {
    Object.assign(context, { strokeStyle: colour, lineWidth: thickness });
    context.setLineDash(dash);
    context.stroke();
  }
  function fill(colour) {
    context.fillStyle = colour;
    context.fill();
  }
  // Edges that fall between the screen's pixels would blur a matrix's small cells.
  const snap = (length) => Math.round(length * devicePixelRatio) / devicePixelRatio;

  return {
    width,
    height,
    line(points, ...style) {
      trace(points);
      stroke(...style);
    },
    ring(x, y, radius, ...style) {
      circle(x, y, radius);
      stroke(...style);
    },
    area(points, colour) {
      trace(points);
      fill(colour);
    },
    dot(x, y, radius, colour) {
      circle(x, y, radius);
      fill(colour);
    },
    box(x, y, across, down, colour) {
      context.fillStyle = colour;
      context.fillRect(snap(x), snap(y), snap(x + across) - snap(x), snap(y + down) - snap(y));
    },
    text(words, x, y, textAlign = "center") {
      Object.assign(context, { textAlign, fillStyle: window.laboratory.colours.text });
      context.fillText(words, x, y);
    },
  };
};
