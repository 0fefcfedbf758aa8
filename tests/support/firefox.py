"""An ordinary Firefox, driven through WebDriver BiDi. Playwright needs a build of its own."""

import json
import re
import shutil
import subprocess
from contextlib import closing

from websocket import create_connection

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")


def evaluate_in_firefox(address, script, profile):
    """Open a page, and return the text that an asynchronous script comes to."""
    command = [FIREFOX, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as firefox:
        try:
            socket = next(found[0] for line in firefox.stderr if (found := re.search(r"ws://\S+", line)))
            with closing(create_connection(f"{socket}/session", timeout=150, suppress_origin=True)) as connection:

                def call(method, **params):
                    connection.send(json.dumps({"id": 1, "method": method, "params": params}))
                    answer = json.loads(connection.recv())
                    assert answer["type"] == "success", answer
                    return answer["result"]

                call("session.new", capabilities={})
                tab = call("browsingContext.create", type="tab")["context"]
                call("browsingContext.navigate", context=tab, url=address, wait="complete")
                outcome = call("script.evaluate", expression=script, target={"context": tab}, awaitPromise=True)
                assert outcome["type"] == "success", outcome["exceptionDetails"]["text"]
                return outcome["result"]["value"]
        finally:
            firefox.terminate()
