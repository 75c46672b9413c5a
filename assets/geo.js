// Plotly fetches a world map from the internet for any choropleth, unless it has one already.
window.PlotlyGeoAssets = { topojson: { world_110m: { type: "Topology", objects: {}, arcs: [] } } };
