// The page may be opened days after it was written.
function showDays() {
  const timeZone = document.querySelector("main").dataset.zone;
  const today = new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short" }).format();  // Swedish dates are ISO 8601
  const tomorrow = new Date(Date.parse(today) + 24 * 3600 * 1000).toISOString().slice(0, 10);

  function showFirst(slot, fits) {
    const cards = [...document.querySelectorAll(`${slot} [data-date]`)];
    const shown = cards.find(card => fits(card.dataset.date));
    cards.forEach(card => card.hidden = card !== shown);
    document.querySelector(`${slot} .unplanned`).hidden = Boolean(shown);
    return shown?.dataset.date;
  }

  showFirst("#today", date => date === today);
  const next = showFirst("#next", date => date > today) ?? tomorrow;
  document.getElementById("tomorrow").hidden = next !== tomorrow;
  document.getElementById("later").hidden = next === tomorrow;
  document.querySelectorAll(".by-day tbody").forEach(row => row.classList.toggle("today", row.dataset.date === today));
}
showDays();
document.addEventListener("visibilitychange", showDays);
