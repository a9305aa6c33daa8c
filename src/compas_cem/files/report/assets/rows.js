// The rows of the tables, each of which names the nodes and members that it stands for.
const MOST_UNFOLDED = 3000; // A longer table takes seconds to lay out, so it opens only when asked.

class Rows {
  constructor(onPick) {
    this.marked = [];
    this.onPick = onPick;
    for (const body of document.querySelectorAll("tbody:has([data-pick])")) {
      // A table is one stop for the Tab key. The arrow keys move within it.
      body.querySelector("[data-pick]").tabIndex = 0;
      body.addEventListener("click", ({ target }) => this.pick(target.closest("[data-pick]")));
      body.addEventListener("keydown", (event) => this.onKey(event, body));
    }
  }

  onKey(event, body) {
    const row = event.target;
    const rows = { Enter: [row], " ": [row], Home: [...body.rows], End: [...body.rows].reverse() };
    rows.ArrowDown = rows.Home.slice(row.sectionRowIndex + 1);
    rows.ArrowUp = rows.End.slice(body.rows.length - row.sectionRowIndex);
    if (!rows[event.key]) return;
    event.preventDefault();
    this.pick(rows[event.key].find((other) => other.dataset.pick));
  }

  pick(row) {
    if (!row) return;
    row.closest("details").open = true;
    this.mark([row]);
    this.onPick(row.dataset.pick.split(" "));
    row.focus({ preventScroll: true });
    row.closest(".scroll").scrollIntoView({ block: "nearest" });
    row.scrollIntoView({ block: "nearest" });
  }

  mark(rows) {
    this.marked.forEach((row) => row.removeAttribute("aria-current"));
    this.marked = rows;
    for (const row of rows) {
      row.setAttribute("aria-current", "true");
      row.parentElement.querySelector("[tabindex]").removeAttribute("tabindex");
      row.tabIndex = 0;
    }
  }

  // Mark the row of what was picked in the view, and bring it up within its table. The page stays where it is.
  reveal(pick) {
    const row = document.querySelector(`:is(#members, #nodes) [data-pick="${pick}"]`);
    this.mark(row ? [row] : []);
    if (!row) return;
    const [details, scroll] = [row.closest("details"), row.closest(".scroll")];
    details.open ||= row.parentElement.rows.length <= MOST_UNFOLDED;
    if (details.open) scroll.scrollTop = row.offsetTop - scroll.clientHeight / 2;
  }
}
