"""Drawing a part of a page without a browser, and reading it."""

from streamlit.testing.v1 import AppTest


def _script():
    import streamlit as st

    from evplanner.ui.widgets.number_box import forget_refusals

    forget_refusals()
    st.session_state["draw"](st.session_state["work"])


def drawn(draw, work):
    app = AppTest.from_function(_script, default_timeout=120)
    app.session_state["draw"] = draw
    app.session_state["work"] = work
    return app.run()


def finished(app, work):
    while any(job.active for job in work.jobs.values()):
        assert all(job.wait(120) for job in list(work.jobs.values()))
        app.run()
    assert not app.run().exception
    return app


def labelled(widgets, label):
    return next(widget for widget in widgets if label in widget.label)


def words(app):
    assert not app.exception
    texts = (*app.markdown, *app.caption, *app.info, *app.warning, *app.error, *app.success)
    return " ".join(text.value for text in texts).replace("\\", "")
