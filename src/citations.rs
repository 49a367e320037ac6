//! The references that reports and help pages cite.

/// The Riemannian model.
pub const BENKARIM_2022: &str = "Benkarim O, et al. (2022). A Riemannian approach to predicting brain function \
    from the structural connectome. NeuroImage 257, 119299.";

/// Spectral mapping.
pub const BECKER_2018: &str = "Becker CO, et al. (2018). Spectral mapping of brain functional connectivity from \
    diffusion imaging. Scientific Reports 8, 1411.";

/// The general eigenmode form, and the group mean as its ceiling.
pub const DESLAURIERS_GAUTHIER_2020: &str = "Deslauriers-Gauthier S, et al. (2020). A unified framework for \
    multimodal structure-function mapping based on eigenmodes. Medical Image Analysis 66, 101799.";

/// Structure- and geometry-informed FC.
pub const LIU_2022: &str = "Liu Z-Q, Betzel RF, Misic B (2022). Benchmarking functional connectivity by the \
    structure and geometry of the human brain. Network Neuroscience 6(4), 937–949.";

/// Connectome embedding.
pub const LEVAKOV_2021: &str = "Levakov G, Faskowitz J, Avidan G, Sporns O (2021). Mapping individual differences \
    across brain network structure to function and behavior with connectome embedding. NeuroImage 242, 118469.";

/// BrainSpace, and its maps of the cortex.
pub const VOS_DE_WAEL_2020: &str = "Vos de Wael R, et al. (2020). BrainSpace: a toolbox for the analysis of \
    macroscale gradients in neuroimaging and connectomics datasets. Communications Biology 3, 103.";

/// The structural-decoupling index.
pub const PRETI_2019: &str = "Preti MG, Van De Ville D (2019). Decoupling of brain function from structure reveals \
    regional behavioral specialization in humans. Nature Communications 10, 4747.";

/// The graph measures of the Brain Connectivity Toolbox.
pub const RUBINOV_2010: &str = "Rubinov M, Sporns O (2010). Complex network measures of brain connectivity: uses \
    and interpretations. NeuroImage 52, 1059–1069.";

/// Modularity with negative weights.
pub const RUBINOV_2011: &str = "Rubinov M, Sporns O (2011). Weight-conserving characterization of complex \
    functional brain networks. NeuroImage 56, 2068–2079.";

/// The threshold-free network-based statistic.
pub const BAGGIO_2018: &str = "Baggio HC, et al. (2018). Statistical inference in brain graphs using threshold-free \
    network-based statistics. Human Brain Mapping 39, 2289–2302.";

/// Permutations of a linear model with nuisance terms.
pub const WINKLER_2014: &str = "Winkler AM, Ridgway GR, Webster MA, Smith SM, Nichols TE (2014). Permutation \
    inference for the general linear model. NeuroImage 92, 381–397.";

/// The network-based statistic.
pub const ZALESKY_2010: &str = "Zalesky A, Fornito A, Bullmore ET (2010). Network-based statistic: identifying \
    differences in brain networks. NeuroImage 53, 1197–1207.";

/// ComBat.
pub const JOHNSON_2007: &str = "Johnson WE, Li C, Rabinovic A (2007). Adjusting batch effects in microarray \
    expression data using empirical Bayes methods. Biostatistics 8, 118–127.";

/// ComBat for the sites of an imaging study.
pub const FORTIN_2018: &str = "Fortin J-P, et al. (2018). Harmonization of cortical thickness measurements across \
    scanners and sites. NeuroImage 167, 104–120.";

/// The forms of the intraclass correlation.
pub const SHROUT_1979: &str = "Shrout PE, Fleiss JL (1979). Intraclass correlations: uses in assessing rater \
    reliability. Psychological Bulletin 86, 420–428.";

/// The shrinkage of a covariance matrix.
pub const LEDOIT_2004: &str = "Ledoit O, Wolf M (2004). A well-conditioned estimator for large-dimensional \
    covariance matrices. Journal of Multivariate Analysis 88, 365–411.";

/// The t-test for overlapping training sets.
pub const NADEAU_2003: &str =
    "Nadeau C, Bengio Y (2003). Inference for the generalization error. Machine Learning 52, 239–281.";

/// Multiple kernel learning.
pub const SURAMPUDI_2018: &str = "Surampudi SG, et al. (2018). Multiple kernel learning model for relating \
    structural and functional connectivity in the brain. Scientific Reports 8, 3265.";
