// The matrix exponential.
#include <unsupported/Eigen/MatrixFunctions>

#include "lane.h"

using namespace Eigen;

void expm_lanes(const Job& job, Lanes& lanes) {
    if (!job.is("expm")) return;
    add<MatrixXd>(lanes, "Eigen", job.n, job.n, [a = job.operand<MatrixXd>(0)](MatrixXd& out) { out = a.exp(); });
}
