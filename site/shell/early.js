// A classic script, because browsers refuse modules at a file:// address and old ones cannot parse ours.
(function () {
  var indonesian = /^id\b/.test(navigator.language);
  function explain(english, translated) {
    document.getElementById("loading-status").textContent = indonesian ? translated : english;
    document.getElementById("loading-progress").hidden = true;
  }
  addEventListener("load", function () {
    if (location.protocol === "file:") {
      explain(
        "This app cannot start from a file:// address. Put its folder on a web server, or run “python3 -m http.server” in it.",
        "Aplikasi ini tidak dapat dibuka dari alamat file://. Taruh foldernya di server web, atau jalankan “python3 -m http.server” di dalamnya."
      );
    } else if (!document.documentElement.dataset.started) {
      explain(
        "The app could not load. Check the connection and try again; if that does not help, update your browser.",
        "Aplikasi gagal dimuat. Periksa sambungan lalu coba lagi; jika tetap gagal, perbarui peramban Anda."
      );
      var retry = document.getElementById("loading-retry");
      retry.textContent = indonesian ? "Coba lagi" : "Try again";
      retry.onclick = function () { location.reload(); };
      retry.hidden = false;
    }
  });
})();
