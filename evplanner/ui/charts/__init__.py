"""Charts. They are drawn by ECharts, which redraws in place: no blink, and the zoom stays."""
