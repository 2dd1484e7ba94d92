"""Branch-and-price over ng-walks, after Bulhões, Sadykov and Uchoa (2018)."""
