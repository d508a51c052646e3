// A page may stay open all day. The query keeps a web server's cache from answering.
(() => {
  function askAgain() {
    if (document.hidden) return;
    const script = Object.assign(document.createElement("script"), { src: `../status.js?${Date.now()}` });
    script.onload = script.onerror = () => script.remove();
    document.head.append(script);
  }
  if (location.protocol !== "file:") askAgain();
  document.addEventListener("visibilitychange", askAgain);
  setInterval(askAgain, 60_000);
})();
