"""A page with nothing but the four stores, which logs what the server puts in them."""

from dash import Dash, Input, dcc, html

from callbacks.backend.jobs import register_jobs
from tests.backend.tiny_jobs import JOBS

STORES = ("request", "progress", "cancel", "answer")


def build():
    app = Dash(__name__)
    app.layout = html.Div([dcc.Store(f"job-{store}") for store in STORES] + [html.P("Ready")])
    register_jobs(app, JOBS)
    for store in ("progress", "answer"):
        app.clientside_callback(
            f"data => {{ if (data) (window.{store}Log ??= []).push(data); }}",
            Input(f"job-{store}", "data"),
        )
    return app
