// A click on a heading sorts its table. Numbers come first, then words, then empty cells.
const collator = new Intl.Collator("en", { numeric: true });

function key(cell) {
  if (cell.dataset.value !== undefined) return { rank: 0, value: Number(cell.dataset.value) };
  return { rank: cell.textContent === "-" ? 2 : 1, value: cell.textContent };
}

function sortBy(heading) {
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");

  const body = heading.closest("table").tBodies[0];
  const rows = Array.from(body.rows, (row) => ({ row, ...key(row.cells[heading.cellIndex]) }));
  const order = (a, b) => (a.rank === 0 ? a.value - b.value : collator.compare(a.value, b.value));
  rows.sort((a, b) => a.rank - b.rank || direction * order(a, b));
  for (const { row } of rows) body.append(row);
}

for (const heading of document.querySelectorAll("th[scope=col]")) {
  heading.addEventListener("click", () => sortBy(heading));
}
