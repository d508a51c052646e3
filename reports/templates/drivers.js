// Narrows the list of drivers as a name is typed. The list is whole without it.
"use strict";
const fold = (text) => text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
const box = document.getElementById("search");
box.hidden = false;
box.addEventListener("input", () => {
  const words = fold(box.value).split(/\s+/);
  for (const site of document.querySelectorAll(".chooser section")) {
    const rows = [...site.querySelectorAll("p")];
    for (const row of rows) row.hidden = !words.every((word) => fold(row.textContent).includes(word));
    site.hidden = rows.every((row) => row.hidden);
  }
  document.getElementById("found-none").hidden = !!document.querySelector(".chooser section:not([hidden])");
});
