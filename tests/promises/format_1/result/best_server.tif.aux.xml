<PAMDataset>
 <PAMRasterBand band="1">
  <CategoryNames>
   <Category />
   <Category>Ridge</Category>
   <Category>Vallée</Category>
   <Category>New</Category>
  </CategoryNames>
 </PAMRasterBand>
</PAMDataset>
