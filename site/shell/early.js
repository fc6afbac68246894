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
        "The app could not load. Check the connection and reload; if that does not help, update your browser.",
        "Aplikasi gagal dimuat. Periksa sambungan lalu muat ulang; jika tetap gagal, perbarui peramban Anda."
      );
    }
  });
})();
