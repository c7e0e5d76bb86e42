"""The tiny app as gunicorn and a worker import it, with a short wait for a silent worker."""

from callbacks.backend import runs
from tests.backend.tiny_app import build

runs.WORKER_SILENCE_SECONDS = 3.0
server = build().server
