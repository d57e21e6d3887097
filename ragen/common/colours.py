"""The colours that pictures, the report and notebooks share."""

INK, MUTED, GRID, ALARM = "#1c2430", "#5b6675", "#e4e8ed", "#d11f3a"
COPPER, LAMINATE, FOAM, METAL = "#a9531a", "#f7f0dd", "#e3f0f5", "#7d8896"
FOILS = (COPPER, "#4f8fc9", "#3c9a6e")  # each layer of elements, from the top down
SERIES = ("#1f5fa8", "#e07b12", "#14906f", "#a04aa8", "#7a5c3a", "#3aa6d0")  # apart for the colour-blind too
