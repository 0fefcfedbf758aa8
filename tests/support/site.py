"""A built site on the loopback address, and JupyterLite on it."""

import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from tests.support.browser import Lab


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextmanager
def served(folder):
    """Serve a folder, and give its address."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


class LiteLab(Lab):
    def address_of(self, name):
        return f"{self.address}/labs/lab/index.html?path={name}"

    def cell_with(self, text):
        """Select the first code cell that has this text, and return its number."""
        script = """text => {
            const notebook = jupyterapp.shell.currentWidget.content;
            const has = ({model}) => model.type === "code" && model.sharedModel.getSource().includes(text);
            return notebook.activeCellIndex = notebook.widgets.findIndex(has);
        }"""
        number = self.page.evaluate(script, text)
        assert number >= 0, text
        return number

    def work(self, text, source=None):
        """Run the cell that has this text, after typing over it if there is a source, and return the cell."""
        self.cell_with(text)
        if source is not None:
            script = "code => jupyterapp.shell.currentWidget.content.activeCell.model.sharedModel.setSource(code)"
            self.page.evaluate(script, source)
        self.page.evaluate("() => jupyterapp.commands.execute('notebook:run-cell').then(() => null)")
        return self.page.locator(".jp-NotebookPanel:visible .jp-Cell.jp-mod-active")
