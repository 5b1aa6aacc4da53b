"""For `make check-wheel`: the installed clir serves its page, and answers a search."""

import json
import os
import re
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

command, fetch = [sys.executable, "-m", "clir", "demo", "--serve", "--quiet"], build_opener(ProxyHandler({})).open
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | {"BROWSER": "true"}) as server:
    try:
        url = re.search(r"http://\S+?/", server.stdout.readline())[0]
        files = re.findall(r'"(page/.+?)"', fetch(url).read().decode())
        assert files and all(fetch(url + name).read() for name in files)
        assert "/api/search" in json.load(fetch(f"{url}api/openapi.json"))["paths"]
        assert json.load(fetch(f"{url}api/search?q=river&explain=true"))["hits"]
    finally:
        server.terminate()
assert server.returncode == 0
