<qgis version="3.22.0">
 <pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.8" alphaBand="-1">
   <rastershader>
    <colorrampshader colorRampType="DISCRETE">
     <item value="-40.000003814697266" color="#fde725" label="under −40 dB" alpha="255" />
     <item value="-30.000001907348633" color="#7cd14f" label="−40 to −30 dB" alpha="255" />
     <item value="-20.000001907348633" color="#28a883" label="−30 to −20 dB" alpha="255" />
     <item value="-10.000000953674316" color="#2a788e" label="−20 to −10 dB" alpha="255" />
     <item value="-1.401298464324817e-45" color="#404286" label="−10 to 0 dB" alpha="255" />
     <item value="inf" color="#440154" label="0 dB or more" alpha="255" />
     <rampLegendSettings useContinuousLegend="0" />
    </colorrampshader>
   </rastershader>
  </rasterrenderer>
 </pipe>
</qgis>
