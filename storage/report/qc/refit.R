# Refits every model of a TwoStage study with base R, and compares the figures
# with those that TwoStage recorded. Run it in this folder:  Rscript refit.R
# It ends with status 1 if any figure differs by more than 1e-6, relative.

data <- read.csv("data.csv", colClasses = c(sequence = "character", treatment = "character"))
models <- read.csv("models.csv")
combinations <- read.csv("combinations.csv")
data <- data[data$excluded == 0, ]

# The estimate of ln(T/R) from the evaluable subjects of some stages.
refit <- function(metric, stages, model, show = FALSE) {
  d <- data[data$metric == metric & data$stage %in% stages, ]
  d$y <- log(d$value)
  d$treatment <- factor(d$treatment, levels = c("R", "T"))
  if (model != "crossover") {
    test <- t.test(d$y[d$treatment == "T"], d$y[d$treatment == "R"], var.equal = model == "t")
    if (show) print(test)
    return(list(n = nrow(d), df = unname(test$parameter), mse = summary(lm(y ~ treatment, d))$sigma^2,
                diff = unname(test$estimate[1] - test$estimate[2]), se = test$stderr))
  }
  d <- d[ave(d$y, d$subject, FUN = length) == 2, ]
  for (name in c("stage", "subject", "sequence", "period")) d[[name]] <- factor(d[[name]])
  # Subjects are numbered across stages and sequences, so they are nested in both.
  formula <- if (nlevels(d$stage) == 1) y ~ sequence + subject + period + treatment else
    y ~ stage + sequence + stage:sequence + subject + stage:period + treatment
  fit <- lm(terms(formula, keep.order = TRUE), d)
  if (show) print(anova(fit)) # Sequential sums of squares; the report's are of Type III.
  effect <- coef(summary(fit))["treatmentT", ]
  list(n = nlevels(d$subject), df = fit$df.residual, mse = summary(fit)$sigma^2, diff = effect[[1]], se = effect[[2]])
}

compared <- 0
differing <- 0
compare <- function(found, recorded) {
  recorded <- unlist(recorded[1, names(found)])
  same <- !is.na(found) & abs(found - recorded) <= 1e-6 * pmax(abs(recorded), 1e-3)
  print(data.frame(R = found, TwoStage = recorded, agree = same), digits = 9)
  compared <<- compared + length(same)
  differing <<- differing + sum(!same)
}

for (i in seq_len(nrow(models))) {
  m <- models[i, ]
  cat(sprintf("\n== Metric %d, stages %d to %d, alpha %g ==\n", m$metric, m$first_stage, m$last_stage, m$alpha))
  e <- refit(m$metric, m$first_stage:m$last_stage, m$model, show = TRUE)
  ci <- exp(e$diff + c(-1, 1) * qt(1 - m$alpha, e$df) * e$se)
  compare(c(n = e$n, df = e$df, mse = e$mse, ratio = exp(e$diff), ci_lower = ci[1], ci_upper = ci[2]), m)
}

for (metric in unique(combinations$metric)) {
  m <- combinations[combinations$metric == metric, ]
  cat(sprintf("\n== Metric %d, combination test ==\n", metric))
  z <- sapply(1:2, function(stage) {
    e <- refit(metric, stage, "crossover")
    t <- c(e$diff - log(m$limit_lower[1]), log(m$limit_upper[1]) - e$diff) / e$se
    -sign(t) * qnorm(pt(-abs(t), e$df))
  })
  combined <- apply(z, 1, function(side) max(sqrt(m$weight) * side[1] + sqrt(1 - m$weight) * side[2]))
  compare(c(z_lower = combined[1], z_upper = combined[2]), m)
}

cat(sprintf("\n%d figures compared, %d differ\n", compared, differing))
if (!interactive()) quit(status = as.integer(differing > 0 || compared == 0))
