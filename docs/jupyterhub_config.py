"""A class on one Linux machine. See classroom.md, beside this file."""

import shlex
import sys
from pathlib import Path

c = get_config()  # noqa: F821 (JupyterHub provides it)
programs = Path(sys.executable).parent

# This machine only. Learners come in through a web server that adds HTTPS.
c.JupyterHub.bind_url = "http://127.0.0.1:8000"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:8081"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:8001"
c.ConfigurableHTTPProxy.command = [str(programs / "configurable-http-proxy")]

# Learners log in with their accounts on this machine.
c.PAMAuthenticator.allowed_groups = {"esnb"}

# The lessons are copied at each login, as the learner, and never over their edits.
python = shlex.quote(sys.executable)
start = f'{python} -m esnb lessons && exec {python} -m jupyterhub.singleuser "$@"'
c.Spawner.cmd = ["sh", "-c", start, "sh"]
c.Spawner.default_url = "/lab/tree/esnb-lessons/00_start.ipynb"
c.Spawner.environment = {
    "ESNB_CACHE": "/var/cache/esnb",
    "OPENBLAS_NUM_THREADS": "1",  # the cores are shared between learners, not within one
}

# A whole class logs in within the same minute.
c.Spawner.http_timeout = c.Spawner.start_timeout = 300
c.Spawner.args = ["--MappingKernelManager.cull_idle_timeout=3600"]
