// MathJax 3 breaks no lines, and a phone shows no scroll bar, so the end of a wide formula would
// vanish without a sign. Shrink such a formula to fit, as far as it stays legible.
addEventListener("load", async () => {
  const SMALLEST = 0.7;
  await window.MathJax?.startup?.promise;

  const fit = (block) => {
    const room = block.querySelector("mjx-container");
    const formula = room?.querySelector("mjx-math");
    if (!formula || !room.clientWidth) return;
    formula.style.fontSize = "";
    const share = (room.clientWidth - 4) / formula.getBoundingClientRect().width;
    if (share < 1) formula.style.fontSize = `${100 * Math.max(share, SMALLEST)}%`;
  };
  // This also fires when a folded solution opens. Resizing within the callback would be an error.
  const observer = new ResizeObserver((changes) =>
    requestAnimationFrame(() => changes.forEach((change) => fit(change.target))),
  );
  document.querySelectorAll("div.math").forEach((block) => observer.observe(block));
});
