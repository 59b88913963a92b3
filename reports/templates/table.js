// Sorts and filters the table after each set of controls. It only moves and hides rows.
for (const controls of document.querySelectorAll(".controls")) {
  const table = controls.nextElementSibling;
  const rows = [...table.tBodies[0].rows];
  const [words, result, count] = controls.children;
  const filter = () => {
    const wanted = words.value.trim().toLowerCase();
    for (const row of rows) {
      const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
      const badge = row.querySelector(".badge").textContent;
      row.hidden = !text.includes(wanted) || (result.value !== "" && badge !== result.value);
    }
    const shown = rows.filter((row) => !row.hidden).length;
    count.value = shown < rows.length ? `${shown} of ${rows.length} rows shown` : "";
  };
  controls.addEventListener("input", filter);
  controls.hidden = false;

  const compare = new Intl.Collator("en", { numeric: true }).compare;
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    // The heading holds no button, because a browser omits buttons from the headings that it
    // repeats on each printed page.
    heading.tabIndex = 0;
    heading.addEventListener("keydown", (event) => event.key === "Enter" && heading.click());
    heading.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const key = (row) => row.cells[column].textContent.trim();
      table.tBodies[0].append(...rows.sort((a, b) => sign * compare(key(a), key(b))));
    });
  });
}
