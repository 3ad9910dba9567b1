<qgis version="3.22.0">
 <pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.8" alphaBand="-1">
   <rastershader>
    <colorrampshader colorRampType="DISCRETE">
     <item value="55.999996185302734" color="#fde725" label="under 56 dBµV/m" alpha="255" />
     <item value="57.999996185302734" color="#92d642" label="56 to 58 dBµV/m" alpha="255" />
     <item value="60.999996185302734" color="#35b779" label="58 to 61 dBµV/m" alpha="255" />
     <item value="64.99999237060547" color="#22908c" label="61 to 65 dBµV/m" alpha="255" />
     <item value="74.99999237060547" color="#31688e" label="65 to 75 dBµV/m" alpha="255" />
     <item value="84.99999237060547" color="#433880" label="75 to 85 dBµV/m" alpha="255" />
     <item value="inf" color="#440154" label="85 dBµV/m or more" alpha="255" />
     <rampLegendSettings useContinuousLegend="0" />
    </colorrampshader>
   </rastershader>
  </rasterrenderer>
 </pipe>
</qgis>
