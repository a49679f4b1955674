# Writes the synthetic trial of trial_test.go with R's own writers, so that the
# readers are tested on files that they did not make. Run it in this folder.
d <- data.frame(
  Stage = rep(c(1, 2), c(8, 4)), Subject = rep(c(101:104, 201:202), each = 2),
  Sequence = rep(rep(c("TR", "RT"), each = 2), 3), Period = rep(1:2, 6), Treatment = rep(c("T", "R", "R", "T"), 3),
  Cmax = c(12.5, 14.25, 9.875, 11, 20.4, NA, 15.75, 13.1, 10.2, 12.9, 17.35, 16),
  AUC = c(1234.5, 1410, 987.25, 1102.75, 2050.125, 1890.5, 1575, 1322.8, 1020.4, 1295.6, 1733, 1604.9))
haven::write_xpt(d, "version8.xpt", version = 8, name = "PKPARAMETERS")
long <- do.call(rbind, Map(function(code, unit, value) data.frame(
  USUBJID = as.character(d$Subject), SUBJID = d$Subject %% 100, STAGE = d$Stage,
  TRTSEQA = ifelse(d$Sequence == "TR", "Test-Reference", "Reference-Test"),
  APERIOD = d$Period, APERIODC = paste("Period", d$Period),
  TRTAN = ifelse(d$Treatment == "T", 2, 1), TRTA = ifelse(d$Treatment == "T", "Test", "Reference"),
  PARAMCD = code, AVAL = value, AVALU = unit),
  c("CMAX", "AUCLST", "TMAX"), c("µg/L", "h*µg/L", "h"), list(d$Cmax, d$AUC, 1.5)))
haven::write_xpt(long, "adpp.xpt", version = 5, name = "ADPP")
openxlsx::write.xlsx(list(Notes = data.frame(Note = "Synthetic data"), PK = d), "openxlsx.xlsx", creator = "TwoStage")
write.csv(d, "write-csv.csv")
write.csv2(d, "write-csv2.csv", na = "")
write.table(d, "write-table.txt")
writeLines(capture.output(print(d, na.print = "")), "print.txt")
