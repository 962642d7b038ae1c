# Makes the simulated data set pcmh_years. Run from the top of the checkout:
# Rscript tools/make-pcmh-years.R
#
# R/pcmh-years.R describes the result; keep the two in step.

set.seed(2010, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")

clinics <- 60
years <- 2010:2019
by_cell <- function(sd) matrix(rnorm(clinics * length(years), sd = sd), clinics)
walk <- function(sd) t(apply(by_cell(sd), 1, cumsum))
elapsed <- matrix(years - years[[1]], clinics, length(years), byrow = TRUE)

rural <- rbinom(clinics, 1, 0.4)
system_owned <- rbinom(clinics, 1, 0.5)

# The 32 keenest clinics adopt, the keenest first. Rural clinics are less keen.
keenness <- rnorm(clinics) - 1.5 * rural
adopted <- c(rep(c(2013L, 2014L, 2016L, 2017L), each = 8), rep(NA, clinics - 32))[rank(-keenness)]
event <- elapsed + years[[1]] - adopted
treated <- !is.na(event) & event >= 0

# The effect builds up over four years, and differs between clinics.
effect <- ifelse(treated, -1.5 * pmin(event + 1, 4) + rnorm(clinics, sd = 0.7), 0)

# LDL falls everywhere, but more slowly in rural clinics, which confounds the effect.
untreated <- 104 + rnorm(clinics, sd = 4) - 1.1 * elapsed + 0.7 * rural * elapsed + walk(0.6) + by_cell(0.7)
mean_age <- 57 + rnorm(clinics, sd = 3) + walk(0.9)
mean_wealth <- rnorm(clinics, sd = 0.55) + walk(0.05)
tobacco_share <- plogis(-1.6 + rnorm(clinics, sd = 0.35) + walk(0.08))

size <- pmax(round(exp(3.9 + rnorm(clinics, sd = 0.4) + by_cell(0.1))), 12)
cell <- rep(seq_along(size), size)
clinic <- row(size)[cell]
age <- as.integer(pmin(85, pmax(18, round(rnorm(length(cell), mean_age[cell], 10)))))
tobacco <- rbinom(length(cell), 1, tobacco_share[cell])
wealth <- round(rnorm(length(cell), mean_wealth[cell], 0.7), 1)

# LDL is skewed to the right: its noise is a centred gamma variable.
shape <- 12
scale <- 16 / sqrt(shape)
expected <- untreated[cell] - 0.5 * (age - 57)
ldl <- as.integer(round(expected + effect[cell] + scale * (rgamma(length(cell), shape) - shape)))

# The target is below 100, which is 99.5 before rounding.
chance_at_goal <- function(mean) pgamma(shape + (99.5 - mean) / scale, shape)
effects <- c(
  ldl = mean(effect[cell][treated[cell]]),
  at_goal = mean((chance_at_goal(expected + effect[cell]) - chance_at_goal(expected))[treated[cell]])
)

pcmh_years <- data.frame(
  clinic = clinic, year = years[col(size)[cell]], adopted = adopted[clinic], medical_home = as.integer(treated[cell]),
  ldl = ldl, at_goal = as.integer(ldl < 100), age = age, tobacco = tobacco, wealth = wealth, rural = rural[clinic],
  system_owned = system_owned[clinic]
)
pcmh_years <- pcmh_years[order(pcmh_years$clinic, pcmh_years$year), ]
rownames(pcmh_years) <- NULL
attr(pcmh_years, "effects") <- round(effects, 3)

save(pcmh_years, file = "data/pcmh_years.rda", compress = "xz")
