// Every page of every revision of this day loads this file, which fwdrev rewrites.
{# Pages of earlier releases load it too, so it may rely on no more than #status, its data-revision and these classes. #}
(() => {
  const box = document.getElementById("status");
  const notices = [];

  function notice(kind, headline, detail, ...links) {
    const line = Object.assign(document.createElement("p"), { className: kind });
    line.append(Object.assign(document.createElement("b"), { textContent: headline }), " ", detail);
    for (const [href, textContent] of links) line.append(" ", Object.assign(document.createElement("a"), { href, textContent }));
    notices.push(line);
  }

  if (Number(box.dataset.revision) < {{ status.revision }}) {
    notice("replaced", {{ t("status_replaced", n=status.revision)|tojson }}, {{ t("status_replaced_detail")|tojson }},
      ["../r{{ status.revision }}/index.html", {{ t("open_newest", n=status.revision)|tojson }}]);
  }
  {% if status.is_stale %}
  notice("stale", {{ t("status_stale")|tojson }}, {{ t("is_stale")|tojson }});
  {% endif %}
  {% if status.is_closed %}
  notice("closed", {{ t("status_closed")|tojson }}, {{ t("status_closed_detail")|tojson }}{% if status.has_close_page %}, ["../close.html", {{ t("open_close")|tojson }}]{% endif %});
  {% endif %}

  // Left alone if nothing is new, so that a link keeps the focus and a screen reader stays quiet.
  if (notices.map(line => line.outerHTML).join("") !== box.innerHTML) box.replaceChildren(...notices);
})();
