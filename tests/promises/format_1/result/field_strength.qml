<qgis version="3.22.0">
 <pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.8" alphaBand="-1">
   <rastershader>
    <colorrampshader colorRampType="DISCRETE">
     <item value="-998.0000610351562" color="#c7c7c7" label="No signal" alpha="255" />
     <item value="34.999996185302734" color="#b499bb" label="under 35 dBµV/m" alpha="255" />
     <item value="44.999996185302734" color="#b5adcb" label="35 to 45 dBµV/m" alpha="255" />
     <item value="54.63663864135742" color="#afbdd1" label="45 to 54.64 dBµV/m" alpha="255" />
     <item value="64.99999237060547" color="#287e8e" label="54.64 to 65 dBµV/m" alpha="255" />
     <item value="74.99999237060547" color="#22a287" label="65 to 75 dBµV/m" alpha="255" />
     <item value="84.99999237060547" color="#4dc16b" label="75 to 85 dBµV/m" alpha="255" />
     <item value="94.99999237060547" color="#a1d938" label="85 to 95 dBµV/m" alpha="255" />
     <item value="inf" color="#fde725" label="95 dBµV/m or more" alpha="255" />
     <rampLegendSettings useContinuousLegend="0" />
    </colorrampshader>
   </rastershader>
  </rasterrenderer>
 </pipe>
</qgis>
