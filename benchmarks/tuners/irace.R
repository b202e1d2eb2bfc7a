# irace as a tuner. It asks for each run on standard output, and reads the cost from standard input.
# Arguments: the table of parameters, the number of runs, the seed, and the problems.
suppressMessages(library(irace))
given <- commandArgs(trailingOnly = TRUE)
runs <- as.integer(given[2])
costs <- file("stdin", open = "r")
parameters <- readParameters(text = given[1], digits = 6)

say <- function(...) {
  cat(..., "\n")
  flush(stdout())
}
run <- function(experiment, scenario) {
  say("RUN", experiment$instance, experiment$seed, unlist(experiment$configuration[parameters$names]))
  list(cost = as.numeric(readLines(costs, n = 1)))
}
problems <- given[-(1:3)]
# A few problems run together as one block. On many, irace has its defaults.
blocks <- list(
  nbIterations = if (runs < 1000) 3 else 0, # its own choice, 0, would need more runs than that
  testType = "t-test", blockSize = length(problems), firstTest = 2
)
elites <- irace(c(list(
  parameters = parameters, targetRunner = run, instances = problems,
  maxExperiments = runs, seed = as.integer(given[3]), logFile = "", quiet = TRUE
), if (length(problems) <= 6) blocks))
say("WINNER", unlist(elites[1, parameters$names]))
