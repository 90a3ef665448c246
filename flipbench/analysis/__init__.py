"""Traces to statistics to Plotly figures. Figures are plain JSON, so one serves browser, report and notebook alike."""
