"""The web app. It runs in Pyodide; `startup` is the way in."""
