// Run in an open deck, this lists what is wrong with each slide when all its steps are shown.
(async () => {
  const SLACK = 2; // pixels, for rounding
  const all = (selector, root) => [...root.querySelectorAll(selector)];

  // How far the contents of a slide reach beyond the boxes that should hold them.
  const excess = (sheet) => {
    let tall = 0;
    let wide = 0;
    // The pieces inside a formula overlap on purpose, and its MathML is for screen readers.
    for (const element of all(":is(h1, h2, .body, .body *):not(mjx-math *, math, math *)", sheet)) {
      if (element.matches("mjx-assistive-mml") || !element.checkVisibility()) continue;
      const holder = element.parentElement.closest(
        ".claim, .reason, .admonition, .answer, .column, .body, .sheet",
      );
      const contents = document.createRange();
      contents.selectNodeContents(element);
      const boxes = [element.getBoundingClientRect()];
      // A word that is too long sticks out of its paragraph's own box.
      if (!element.querySelector("mjx-container") && !element.localName.startsWith("mjx")) {
        boxes.push(contents.getBoundingClientRect());
      }
      const room = holder.getBoundingClientRect();
      for (const box of boxes.filter(({ width }) => width > 0)) {
        wide = Math.max(wide, box.right - room.right, room.left - box.left);
      }
      const floor = sheet.querySelector(".body").getBoundingClientRect().bottom;
      tall = Math.max(tall, boxes[0].bottom - floor);
    }
    return { tall: tall / Reveal.getScale(), wide: wide / Reveal.getScale() };
  };

  const brokenFormulas = (slide) => {
    const broken = all(".math", slide).filter(
      (formula) =>
        !formula.querySelector("mjx-container, math") ||
        formula.querySelector("mjx-merror, merror, [mathcolor='red'], mjx-mtext[style*='red']"),
    );
    const prose = slide.cloneNode(true);
    for (const element of all("pre, code, script, .math", prose)) element.remove();
    const raw = prose.textContent.match(/.{0,30}(\$|\\[a-zA-Z([]).{0,30}/g) ?? [];
    return [...broken.map((formula) => formula.textContent.slice(0, 60)), ...raw];
  };

  // A step that is still hidden already takes up its room, so each slide is measured just once.
  const faults = [];
  for (const [index, slide] of Reveal.getSlides().entries()) {
    const report = (fault) => faults.push(`${slide.dataset.line}: slide ${index + 1} ${fault}`);
    const display = slide.style.display;
    slide.style.setProperty("display", "block", "important");
    for (const picture of all("img:not([hidden])", slide)) {
      await picture.decode().catch(() => report(`lacks the picture ${picture.src}`));
    }
    slide.getBoundingClientRect(); // laying it out is what makes the browser fetch its fonts
    await document.fonts.ready;
    const { tall, wide } = excess(slide.querySelector(".sheet"));
    if (tall > SLACK) report(`is too tall, by ${Math.round(tall)} pixels`);
    if (wide > SLACK) report(`is too wide, by ${Math.round(wide)} pixels`);
    for (const text of brokenFormulas(slide)) report(`has a broken formula: ${text}`);
    slide.style.display = display;
  }
  return faults;
})();
