<qgis version="3.22.0">
 <pipe>
  <rasterrenderer type="paletted" band="1" opacity="0.8" alphaBand="-1">
   <colorPalette>
    <paletteEntry value="1" color="#332288" label="Ridge" alpha="255" />
    <paletteEntry value="2" color="#88ccee" label="Vallée" alpha="255" />
    <paletteEntry value="3" color="#44aa99" label="New" alpha="255" />
   </colorPalette>
  </rasterrenderer>
 </pipe>
</qgis>
