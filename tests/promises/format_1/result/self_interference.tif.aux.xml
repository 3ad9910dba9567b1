<PAMDataset />
