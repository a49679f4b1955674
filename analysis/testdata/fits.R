# Writes fits.json: small synthetic trials, and what R's lm, drop1 and t.test
# make of them. Run `Rscript fits.R` in this folder; it needs jsonlite.
set.seed(20)

# sizes holds the subjects of the two sequences in stage 1, then in stage 2.
trial <- function(sizes, sequences, between = 0.4) {
  cell <- rep(seq_along(sizes), sizes)
  d <- data.frame(stage = (cell + 1) %/% 2, sequence = sequences[2 - cell %% 2])
  d$id <- as.character(ave(cell, d$stage, FUN = seq_along))
  level <- rnorm(nrow(d), 4 + 0.3 * d$stage, between)
  period <- ifelse(d$sequence == "TR", -0.05, 0.05) * d$stage
  d$t <- signif(exp(level + 0.08 + period + rnorm(nrow(d), 0, 0.25)), 4) * (d$sequence != "R")
  d$r <- signif(exp(level - period + rnorm(nrow(d), 0, 0.2)), 4) * (d$sequence != "T")
  d[sample(nrow(d)), ]
}

describe <- function(x) list(n = length(x), mean = mean(x), sd = sd(x), cv = sd(x) / mean(x),
  geometric_mean = exp(mean(log(x))), median = median(x), min = min(x), max = max(x))

term <- function(source, df, ss, error = NULL) {
  row <- list(source = source, df = df, ss = ss, ms = if (df > 0) ss / df else 0)
  if (df > 0 && !is.null(error) && error$df > 0) {
    f <- row$ms / error$ms
    row$test <- list(f = f, p = pf(f, df, error$df, lower.tail = FALSE))
  }
  row
}

tost <- function(diff, se, df) c(pt((diff - log(0.8)) / se, df, lower.tail = FALSE), pt((diff - log(1.25)) / se, df))

crossover <- function(name, d) {
  e <- d[d$t > 0 & d$r > 0, ]
  n <- nrow(e)
  tr <- e$sequence == "TR"
  y <- log(c(ifelse(tr, e$t, e$r), ifelse(tr, e$r, e$t)))
  cell <- paste(e$stage, e$sequence)
  # Every factor sums to zero, and subjects do so within their cell: drop1 then gives Type III.
  subject <- do.call(cbind, lapply(split(seq_len(n), cell), function(rows) {
    m <- matrix(0, n, length(rows) - 1)
    if (length(rows) > 1) m[rows, ] <- contr.sum(length(rows))
    rbind(m, m)
  }))
  sequence <- rep(ifelse(tr, 1, -1), 2)
  stage <- rep(3 - 2 * e$stage, 2)
  both <- sequence * stage
  period <- rep(c(1, -1), each = n) * outer(rep(e$stage, 2), sort(unique(e$stage)), "==")
  treatment <- c(ifelse(tr, 0.5, -0.5), ifelse(tr, -0.5, 0.5))
  pooled <- length(unique(e$stage)) == 2
  fit <- lm(reformulate(c(if (pooled) "stage", "sequence", if (length(unique(cell)) == 4) "both", "subject", "period", "treatment"), "y"))
  dropped <- drop1(fit)
  row <- function(source, label, error) {
    if (label %in% rownames(dropped)) term(source, dropped[label, "Df"], dropped[label, "Sum of Sq"], error) else term(source, 0, 0)
  }
  residual <- term("Residual", df.residual(fit), deviance(fit))
  subjects <- row(if (pooled) "Subject(sequence × stage)" else "Subject(sequence)", "subject", residual)
  anova <- c(if (pooled) list(row("Stage", "stage", subjects)), list(row("Sequence", "sequence", subjects)),
    if (pooled) list(row("Sequence × stage", "both", subjects)),
    list(subjects, row(if (pooled) "Period(stage)" else "Period", "period", residual), row("Treatment", "treatment", residual), residual))
  diff <- coef(fit)[["treatment"]]
  se <- sqrt(vcov(fit)["treatment", "treatment"])
  level <- mean(tapply(fitted(fit), rep(cell, 2), mean))
  between <- (subjects$ms - residual$ms) / 2
  standardised <- ifelse(hatvalues(fit) > 1 - 1e-9, 0, rstandard(fit))
  result <- list(groups = c(sum(tr), sum(!tr)), diff = diff, se = se, df = residual$df, mse = residual$ms,
    ls_mean_t = level + diff / 2, ls_mean_r = level - diff / 2, anova = anova, summary_t = describe(e$t), summary_r = describe(e$r))
  if (between >= 0) result$between_cv <- sqrt(expm1(between))
  list(name = name, layout = "crossover", subjects = d, fit = result, fitted = fitted(fit)[1:n], residuals = standardised[1:n],
    ci = exp(as.vector(confint(fit, "treatment", 1 - 2 * 0.0294))), p = tost(diff, se, residual$df))
}

parallel <- function(name, d, test) {
  e <- d[d$t + d$r > 0, ]
  y <- log(e$t + e$r)
  on <- e$sequence == "T"
  compare <- function(...) t.test(y[on], y[!on], var.equal = test == "t", ...)
  two <- compare(conf.level = 1 - 2 * 0.0294)
  fit <- lm(y ~ on)
  residual <- term("Residual", df.residual(fit), deviance(fit))
  result <- list(groups = c(sum(on), sum(!on)), diff = -diff(two$estimate), se = two$stderr, df = two$parameter, mse = residual$ms,
    ls_mean_t = two$estimate[1], ls_mean_r = two$estimate[2], anova = list(term("Treatment", 1, drop1(fit)["on", "Sum of Sq"], residual), residual),
    summary_t = describe(e$t[on]), summary_r = describe(e$r[!on]))
  if (test == "welch") result$arm_variances <- c(var(y[on]), var(y[!on]))
  list(name = name, layout = "parallel", test = test, subjects = d, fit = result, fitted = fitted(fit), residuals = rstandard(fit),
    ci = exp(as.vector(two$conf.int)),
    p = c(compare(mu = log(0.8), alternative = "greater")$p.value, compare(mu = log(1.25), alternative = "less")$p.value))
}

x <- c("TR", "RT")
dropouts <- trial(c(6, 6, 4, 4), x)
dropouts$t[c(2, 9)] <- 0
dropouts$r[c(5, 9, 17)] <- 0
groups <- trial(c(7, 4, 2, 3), c("T", "R"))
groups[3, c("t", "r")] <- 0
alone <- trial(c(0, 0, 3, 4), x)
cases <- list(
  crossover("balanced", trial(c(6, 6), x)),
  crossover("unbalanced", trial(c(3, 8), x)),
  crossover("three subjects", trial(c(2, 1), x)),
  crossover("stage 2 alone", alone),
  crossover("no variance between subjects", transform(trial(c(4, 4), x), r = signif(5000 / t + r / 20, 4))),
  crossover("pooled and unbalanced", trial(c(7, 4, 2, 5), x)),
  crossover("pooled with dropouts", dropouts),
  crossover("stage 2 of two subjects", trial(c(5, 6, 1, 1), x)),
  crossover("stage 2 of TR alone", trial(c(6, 5, 4, 0), x)),
  crossover("stage 2 of one RT subject", trial(c(4, 5, 0, 1), x)),
  crossover("stage 1 of RT alone", trial(c(0, 3, 4, 3), x)),
  parallel("Welch", groups, "welch"),
  parallel("pooled variance", groups, "t"),
  parallel("Welch on two and two", trial(c(2, 2), c("T", "R")), "welch"))
lines <- sapply(cases, function(case) {
  rownames(case$subjects) <- NULL
  jsonlite::toJSON(case, auto_unbox = TRUE, digits = I(12))
})
writeLines(c("[", paste0(lines, c(rep(",", length(lines) - 1), "")), "]"), "fits.json")
