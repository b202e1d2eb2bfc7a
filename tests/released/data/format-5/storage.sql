BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('v3.2.0.a');
CREATE TABLE studies (
	study_id INTEGER NOT NULL, 
	study_name VARCHAR(512) NOT NULL, 
	PRIMARY KEY (study_id)
);
INSERT INTO "studies" VALUES(1,'bowl');
INSERT INTO "studies" VALUES(2,'sim');
CREATE TABLE study_directions (
	study_direction_id INTEGER NOT NULL, 
	direction VARCHAR(8) NOT NULL, 
	study_id INTEGER NOT NULL, 
	objective INTEGER NOT NULL, 
	PRIMARY KEY (study_direction_id), 
	UNIQUE (study_id, objective), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_directions" VALUES(1,'MINIMIZE',1,0);
INSERT INTO "study_directions" VALUES(2,'MINIMIZE',2,0);
CREATE TABLE study_system_attributes (
	study_system_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_system_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_system_attributes" VALUES(1,1,'study:metric_names','["score"]');
INSERT INTO "study_system_attributes" VALUES(2,1,'dashboard:note_ver','2');
INSERT INTO "study_system_attributes" VALUES(3,1,'dashboard:note_str:0','"## res in 2 dimensions\n\n**The exported set is trial 0.** It is not the best trial, 5: that score is an estimate, and fresh runs decided what is exported. No set beat the shipped parameters on fresh runs, so the export holds the shipped values. The best other set was trial 6. The first 20 sets are random, so the model proposed none.\n\nA trial is one parameter set, run once with 10 evaluations on each of bowl. The attribute `result:<problem>` is the mean worst case at the answers of those runs, and `mean_rank` is the set''s rank within its `generation`, averaged over the problems.\n\nThe objective value is a **score**: the mean over the problems of asinh((result \u2212 centre) / spread), where centre and spread are the median and the interquartile range of the random first sets. Lower is better, and 0 is a typical random set.\n\nSingle runs are partly luck. So when the study ends, each score is replaced by what the model expects of that set in the light of all trials. The fresh runs of the validation count too.\n\n`tuner tune` updates what this note says of the winner, and keeps what you add."');
INSERT INTO "study_system_attributes" VALUES(4,1,'dashboard:plot_data:progress-by-problem:0','"{\"data\":[{\"legendgroup\":\"median set\",\"line\":{\"color\":\"#e8833a\"},\"mode\":\"lines+markers\",\"name\":\"median set\",\"showlegend\":true,\"y\":[5.476112805631297,0.045456590393540164],\"type\":\"scatter\",\"xaxis\":\"x\",\"yaxis\":\"y\"},{\"legendgroup\":\"best set\",\"line\":{\"color\":\"#2b7bba\"},\"mode\":\"lines+markers\",\"name\":\"best set\",\"showlegend\":true,\"y\":[4.879094935145454,0.03657589151790486],\"type\":\"scatter\",\"xaxis\":\"x\",\"yaxis\":\"y\"}],\"layout\":{\"template\":{\"data\":{\"scatter\":[{\"type\":\"scatter\"}]}},\"xaxis\":{\"anchor\":\"y\",\"domain\":[0.0,0.45],\"title\":{\"text\":\"generation\"}},\"yaxis\":{\"anchor\":\"x\",\"domain\":[0.0,1.0]},\"xaxis2\":{\"anchor\":\"y2\",\"domain\":[0.55,1.0],\"title\":{\"text\":\"generation\"}},\"yaxis2\":{\"anchor\":\"x2\",\"domain\":[0.0,1.0]},\"annotations\":[{\"font\":{\"size\":16},\"showarrow\":false,\"text\":\"bowl\",\"x\":0.225,\"xanchor\":\"center\",\"xref\":\"paper\",\"y\":1.0,\"yanchor\":\"bottom\",\"yref\":\"paper\"}],\"title\":{\"text\":\"Mean worst case on each problem, by generation\"}}}"');
INSERT INTO "study_system_attributes" VALUES(5,2,'study:metric_names','["score"]');
INSERT INTO "study_system_attributes" VALUES(6,2,'dashboard:note_ver','2');
INSERT INTO "study_system_attributes" VALUES(7,2,'dashboard:note_str:0','"## res in 1 dimensions\n\n**The exported set is trial 0.** No set beat the shipped parameters on fresh runs, so the export holds the shipped values. The best other set was trial 7. The first 20 sets are random, so the model proposed none.\n\nA trial is one parameter set, run once with 10 evaluations on each of sim. The attribute `result:<problem>` is the mean worst case at the answers of those runs, and `mean_rank` is the set''s rank within its `generation`, averaged over the problems.\n\nThe objective value is a **score**: the mean over the problems of asinh((result \u2212 centre) / spread), where centre and spread are the median and the interquartile range of the random first sets. Lower is better, and 0 is a typical random set.\n\nSingle runs are partly luck. So when the study ends, each score is replaced by what the model expects of that set in the light of all trials. The fresh runs of the validation count too.\n\n`tuner tune` updates what this note says of the winner, and keeps what you add."');
INSERT INTO "study_system_attributes" VALUES(8,2,'dashboard:plot_data:progress-by-problem:0','"{\"data\":[{\"legendgroup\":\"median set\",\"line\":{\"color\":\"#e8833a\"},\"mode\":\"lines+markers\",\"name\":\"median set\",\"showlegend\":true,\"y\":[1.87,1.70804],\"type\":\"scatter\",\"xaxis\":\"x\",\"yaxis\":\"y\"},{\"legendgroup\":\"best set\",\"line\":{\"color\":\"#2b7bba\"},\"mode\":\"lines+markers\",\"name\":\"best set\",\"showlegend\":true,\"y\":[0.739581,1.22044],\"type\":\"scatter\",\"xaxis\":\"x\",\"yaxis\":\"y\"}],\"layout\":{\"template\":{\"data\":{\"scatter\":[{\"type\":\"scatter\"}]}},\"xaxis\":{\"anchor\":\"y\",\"domain\":[0.0,0.45],\"title\":{\"text\":\"generation\"}},\"yaxis\":{\"anchor\":\"x\",\"domain\":[0.0,1.0]},\"xaxis2\":{\"anchor\":\"y2\",\"domain\":[0.55,1.0],\"title\":{\"text\":\"generation\"}},\"yaxis2\":{\"anchor\":\"x2\",\"domain\":[0.0,1.0]},\"annotations\":[{\"font\":{\"size\":16},\"showarrow\":false,\"text\":\"sim\",\"x\":0.225,\"xanchor\":\"center\",\"xref\":\"paper\",\"y\":1.0,\"yanchor\":\"bottom\",\"yref\":\"paper\"}],\"title\":{\"text\":\"Mean worst case on each problem, by generation\"}}}"');
CREATE TABLE study_user_attributes (
	study_user_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_user_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_user_attributes" VALUES(1,1,'tuner:plan','{"format": 4, "versions": {"robust-tuner": "0.1.0", "numba": "0.68.1", "numpy": "2.4.6", "optuna": "5.1.0"}, "task": {"heuristic": "res", "dimension": 2, "problems": ["bowl"], "budget": 10, "seed": 0, "score_method": "sample", "score_evaluations": 10, "sampler": "model", "population": 4, "generations": 2, "runs": 1, "space": {"starts": {"low": 1, "high": 64, "log": true}, "pairs": {"low": 2, "high": 48, "log": true}, "first_blur": {"low": 0.03, "high": 0.7, "log": true}, "step_limit": {"low": 0.2, "high": 4.0, "log": true}, "caution": {"low": 0.0, "high": 1.0, "log": false}, "finish_share": {"low": 0.2, "high": 0.95, "log": false}, "pool_size": {"low": 2, "high": 48, "log": true}, "walk_length": {"low": 8, "high": 300, "log": true}, "cliff_share": {"low": 0.05, "high": 0.7, "log": false}, "blur_ratio": {"low": 0.1, "high": 1.0, "log": true}}, "problem_files": {"bowl": {"name": "bowl", "objective": null, "variables": ["x[0]", "x[1]"], "lower": [-2.0, -2.0], "upper": [2.0, 2.0], "radius": [0.1, 0.1], "shape": "ball", "stay_inside": false, "on_error": "raise", "code": "38f4891fe50c24f8", "data": {}}}, "heuristic_code": null, "effort": 8, "from_scratch": false, "planned": [], "conditions": {}, "problems_per_trial": null, "named_held_out": [], "first_sets": []}}');
INSERT INTO "study_user_attributes" VALUES(2,1,'tuner:export_is_best_trial','false');
INSERT INTO "study_user_attributes" VALUES(3,1,'tuner:result','{"generations": 2, "finalists": [6], "trial": 0, "parameters": {"starts": 2, "pairs": 2, "first_blur": 0.3303845142827831, "step_limit": 1.0396502711131206, "caution": 0.2261122573525215, "finish_share": 0.5996955522176578, "pool_size": 4, "walk_length": 60, "cliff_share": 0.2, "blur_ratio": 0.5}, "shipped": {"starts": 2, "pairs": 2, "first_blur": 0.3303845142827831, "step_limit": 1.0396502711131206, "caution": 0.2261122573525215, "finish_share": 0.5996955522176578, "pool_size": 4, "walk_length": 60, "cliff_share": 0.2, "blur_ratio": 0.5}, "validation": {"runs": 6, "verdict": "unclear", "problems": {"bowl": {"held_out": false, "tuned": {"mean": 2.3904703654595374, "margin": 2.7490569692635947}, "shipped": {"mean": 2.5700581338126756, "margin": 2.4342488969931577}, "verdict": "unclear"}}}, "caveats": ["The first 20 sets are random, so the model proposed none."], "challenger": {"trial": 6, "parameters": {"starts": 17, "pairs": 29, "first_blur": 0.04908992424916194, "step_limit": 1.8171933970696577, "caution": 0.7475209589211024, "finish_share": 0.2762999621450156, "pool_size": 11, "walk_length": 9, "cliff_share": 0.07901924791864194, "blur_ratio": 0.4517173636046848}}, "best_trial": 5}');
INSERT INTO "study_user_attributes" VALUES(4,2,'tuner:plan','{"format": 4, "versions": {"robust-tuner": "0.1.0", "numba": "0.68.1", "numpy": "2.4.6", "optuna": "5.1.0"}, "task": {"heuristic": "res", "dimension": 1, "problems": ["sim"], "budget": 10, "seed": 0, "score_method": "sample", "score_evaluations": 10, "sampler": "model", "population": 4, "generations": 2, "runs": 1, "space": {"starts": {"low": 1, "high": 64, "log": true}, "pairs": {"low": 2, "high": 48, "log": true}, "first_blur": {"low": 0.03, "high": 0.7, "log": true}, "step_limit": {"low": 0.2, "high": 4.0, "log": true}, "caution": {"low": 0.0, "high": 1.0, "log": false}, "finish_share": {"low": 0.2, "high": 0.95, "log": false}, "pool_size": {"low": 2, "high": 48, "log": true}, "walk_length": {"low": 8, "high": 300, "log": true}, "cliff_share": {"low": 0.05, "high": 0.7, "log": false}, "blur_ratio": {"low": 0.1, "high": 1.0, "log": true}}, "problem_files": {"sim": {"name": "sim", "objective": ["sh", "sim.sh", "{a}", "--key=sesame"], "variables": ["a"], "lower": [1.0], "upper": [9.0], "radius": [0.1], "shape": "ball", "stay_inside": false, "on_error": "raise", "code": "55d072eb15bcaeff"}}, "heuristic_code": null, "effort": 8, "from_scratch": false, "planned": [], "conditions": {}, "problems_per_trial": null, "named_held_out": [], "first_sets": []}}');
INSERT INTO "study_user_attributes" VALUES(5,2,'tuner:files','{"sim": "/home/me/case/sim.toml"}');
INSERT INTO "study_user_attributes" VALUES(6,2,'tuner:export_is_best_trial','true');
INSERT INTO "study_user_attributes" VALUES(7,2,'tuner:result','{"generations": 2, "finalists": [7], "trial": 0, "parameters": {"starts": 2, "pairs": 2, "first_blur": 0.3303845142827831, "step_limit": 1.0396502711131206, "caution": 0.2261122573525215, "finish_share": 0.5996955522176578, "pool_size": 4, "walk_length": 60, "cliff_share": 0.2, "blur_ratio": 0.5}, "shipped": {"starts": 2, "pairs": 2, "first_blur": 0.3303845142827831, "step_limit": 1.0396502711131206, "caution": 0.2261122573525215, "finish_share": 0.5996955522176578, "pool_size": 4, "walk_length": 60, "cliff_share": 0.2, "blur_ratio": 0.5}, "validation": {"runs": 6, "verdict": "unclear", "problems": {"sim": {"held_out": false, "tuned": {"mean": 2.6086788333333337, "margin": 3.251937312010542}, "shipped": {"mean": 2.638013433333333, "margin": 4.042580580717856}, "verdict": "unclear"}}}, "caveats": ["The first 20 sets are random, so the model proposed none."], "challenger": {"trial": 7, "parameters": {"starts": 13, "pairs": 3, "first_blur": 0.36552865922498934, "step_limit": 1.4744449240997575, "caution": 0.44074129999759293, "finish_share": 0.5254632885657853, "pool_size": 13, "walk_length": 260, "cliff_share": 0.5690895755376627, "blur_ratio": 0.5442706673465456}}}');
CREATE TABLE trial_heartbeats (
	trial_heartbeat_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	heartbeat DATETIME NOT NULL, 
	PRIMARY KEY (trial_heartbeat_id), 
	UNIQUE (trial_id), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_intermediate_values (
	trial_intermediate_value_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	step INTEGER NOT NULL, 
	intermediate_value FLOAT, 
	intermediate_value_type VARCHAR(7) NOT NULL, 
	PRIMARY KEY (trial_intermediate_value_id), 
	UNIQUE (trial_id, step), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_params (
	param_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	param_name VARCHAR(512), 
	param_value FLOAT, 
	distribution_json TEXT, 
	PRIMARY KEY (param_id), 
	UNIQUE (trial_id, param_name), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_params" VALUES(1,1,'starts',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(2,1,'pairs',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(3,1,'first_blur',3.30384514282783092742e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(4,1,'step_limit',1.03965027111312058316e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(5,1,'caution',2.26112257352521495157e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(6,1,'finish_share',5.99695552217657801286e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(7,1,'pool_size',4.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(8,1,'walk_length',60.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(9,1,'cliff_share',0.2,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(10,1,'blur_ratio',0.5,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(11,2,'starts',5.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(12,2,'pairs',6.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(13,2,'first_blur',0.0566849276152378,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(14,2,'step_limit',3.02875997550087705523e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(15,2,'caution',7.55023030952171492202e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(16,2,'finish_share',3.77451841870477422524e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(17,2,'pool_size',8.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(18,2,'walk_length',19.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(19,2,'cliff_share',3.08993428133159608872e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(20,2,'blur_ratio',1.95043771179320535313e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(21,3,'starts',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(22,3,'pairs',13.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(23,3,'first_blur',4.6364560810639741939e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(24,3,'step_limit',2.22388675148009501425e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(25,3,'caution',8.6618023104257935163e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(26,3,'finish_share',2.54762880554940340793e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(27,3,'pool_size',34.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(28,3,'walk_length',8.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(29,3,'cliff_share',2.71823649166158531897e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(30,3,'blur_ratio',3.84681249901014765679e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(31,4,'starts',10.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(32,4,'pairs',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(33,4,'first_blur',9.23507494161540654076e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(34,4,'step_limit',5.10643971038772348514e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(35,4,'caution',3.74257575907241513135e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(36,4,'finish_share',8.69109827322157801887e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(37,4,'pool_size',23.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(38,4,'walk_length',15.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(39,4,'cliff_share',1.62321407697755271115e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(40,4,'blur_ratio',3.03726812026287928958e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(41,5,'starts',1.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(42,5,'pairs',17.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(43,5,'first_blur',1.13069040323827682548e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(44,5,'step_limit',2.60144234902318693958e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(45,5,'caution',6.91145899916166150944e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(46,5,'finish_share',5.88681193674365221824e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(47,5,'pool_size',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(48,5,'walk_length',51.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(49,5,'cliff_share',4.2485456447002623026e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(50,5,'blur_ratio',2.50617198406178687264e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(51,6,'starts',3.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(52,6,'pairs',8.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(53,6,'first_blur',7.38578811555418435208e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(54,6,'step_limit',1.1011756165896045001e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(55,6,'caution',8.25272142929550533985e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(56,6,'finish_share',4.14356781426692633019e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(57,6,'pool_size',18.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(58,6,'walk_length',205.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(59,6,'cliff_share',3.58480713957861130136e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(60,6,'blur_ratio',8.07324079723301335498e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(61,7,'starts',17.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(62,7,'pairs',29.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(63,7,'first_blur',4.90899242491619411388e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(64,7,'step_limit',1.81719339706965765657e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(65,7,'caution',7.47520958921102374183e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(66,7,'finish_share',2.76299962145015620684e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(67,7,'pool_size',11.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(68,7,'walk_length',9.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(69,7,'cliff_share',7.90192479186419410863e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(70,7,'blur_ratio',4.51717363604684785105e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(71,8,'starts',13.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(72,8,'pairs',3.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(73,8,'first_blur',3.65528659224989338483e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(74,8,'step_limit',1.47444492409975747015e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(75,8,'caution',4.40741299997592927972e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(76,8,'finish_share',5.25463288565785280326e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(77,8,'pool_size',13.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(78,8,'walk_length',260.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(79,8,'cliff_share',5.69089575537662706317e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(80,8,'blur_ratio',5.44270667346545611309e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(81,9,'starts',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(82,9,'pairs',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(83,9,'first_blur',3.30384514282783092742e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(84,9,'step_limit',1.03965027111312058316e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(85,9,'caution',2.26112257352521495157e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(86,9,'finish_share',5.99695552217657801286e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(87,9,'pool_size',4.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(88,9,'walk_length',60.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(89,9,'cliff_share',0.2,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(90,9,'blur_ratio',0.5,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(91,10,'starts',5.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(92,10,'pairs',6.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(93,10,'first_blur',0.0566849276152378,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(94,10,'step_limit',3.02875997550087705523e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(95,10,'caution',7.55023030952171492202e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(96,10,'finish_share',3.77451841870477422524e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(97,10,'pool_size',8.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(98,10,'walk_length',19.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(99,10,'cliff_share',3.08993428133159608872e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(100,10,'blur_ratio',1.95043771179320535313e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(101,11,'starts',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(102,11,'pairs',13.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(103,11,'first_blur',4.6364560810639741939e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(104,11,'step_limit',2.22388675148009501425e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(105,11,'caution',8.6618023104257935163e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(106,11,'finish_share',2.54762880554940340793e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(107,11,'pool_size',34.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(108,11,'walk_length',8.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(109,11,'cliff_share',2.71823649166158531897e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(110,11,'blur_ratio',3.84681249901014765679e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(111,12,'starts',10.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(112,12,'pairs',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(113,12,'first_blur',9.23507494161540654076e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(114,12,'step_limit',5.10643971038772348514e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(115,12,'caution',3.74257575907241513135e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(116,12,'finish_share',8.69109827322157801887e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(117,12,'pool_size',23.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(118,12,'walk_length',15.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(119,12,'cliff_share',1.62321407697755271115e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(120,12,'blur_ratio',3.03726812026287928958e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(121,13,'starts',1.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(122,13,'pairs',17.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(123,13,'first_blur',1.13069040323827682548e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(124,13,'step_limit',2.60144234902318693958e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(125,13,'caution',6.91145899916166150944e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(126,13,'finish_share',5.88681193674365221824e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(127,13,'pool_size',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(128,13,'walk_length',51.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(129,13,'cliff_share',4.2485456447002623026e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(130,13,'blur_ratio',2.50617198406178687264e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(131,14,'starts',3.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(132,14,'pairs',8.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(133,14,'first_blur',7.38578811555418435208e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(134,14,'step_limit',1.1011756165896045001e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(135,14,'caution',8.25272142929550533985e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(136,14,'finish_share',4.14356781426692633019e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(137,14,'pool_size',18.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(138,14,'walk_length',205.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(139,14,'cliff_share',3.58480713957861130136e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(140,14,'blur_ratio',8.07324079723301335498e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(141,15,'starts',17.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(142,15,'pairs',29.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(143,15,'first_blur',4.90899242491619411388e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(144,15,'step_limit',1.81719339706965765657e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(145,15,'caution',7.47520958921102374183e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(146,15,'finish_share',2.76299962145015620684e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(147,15,'pool_size',11.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(148,15,'walk_length',9.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(149,15,'cliff_share',7.90192479186419410863e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(150,15,'blur_ratio',4.51717363604684785105e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(151,16,'starts',13.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(152,16,'pairs',3.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(153,16,'first_blur',3.65528659224989338483e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(154,16,'step_limit',1.47444492409975747015e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(155,16,'caution',4.40741299997592927972e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(156,16,'finish_share',5.25463288565785280326e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(157,16,'pool_size',13.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(158,16,'walk_length',260.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(159,16,'cliff_share',5.69089575537662706317e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(160,16,'blur_ratio',5.44270667346545611309e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
CREATE TABLE trial_system_attributes (
	trial_system_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_system_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_user_attributes (
	trial_user_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_user_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_user_attributes" VALUES(1,1,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(2,1,'mean_rank','1.0');
INSERT INTO "trial_user_attributes" VALUES(3,1,'result:bowl','4.879094935145454');
INSERT INTO "trial_user_attributes" VALUES(4,2,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(5,2,'mean_rank','3.0');
INSERT INTO "trial_user_attributes" VALUES(6,2,'result:bowl','5.732518985918233');
INSERT INTO "trial_user_attributes" VALUES(7,3,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(8,3,'mean_rank','4.0');
INSERT INTO "trial_user_attributes" VALUES(9,3,'result:bowl','5.958839007213072');
INSERT INTO "trial_user_attributes" VALUES(10,4,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(11,4,'mean_rank','2.0');
INSERT INTO "trial_user_attributes" VALUES(12,4,'result:bowl','5.219706625344361');
INSERT INTO "trial_user_attributes" VALUES(13,5,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(14,5,'mean_rank','2.0');
INSERT INTO "trial_user_attributes" VALUES(15,5,'result:bowl','0.03752391107915933');
INSERT INTO "trial_user_attributes" VALUES(16,6,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(17,6,'mean_rank','1.0');
INSERT INTO "trial_user_attributes" VALUES(18,6,'result:bowl','0.03657589151790486');
INSERT INTO "trial_user_attributes" VALUES(19,7,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(20,7,'mean_rank','3.0');
INSERT INTO "trial_user_attributes" VALUES(21,7,'result:bowl','0.053389269707920996');
INSERT INTO "trial_user_attributes" VALUES(22,8,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(23,8,'mean_rank','4.0');
INSERT INTO "trial_user_attributes" VALUES(24,8,'result:bowl','2.98038772003153');
INSERT INTO "trial_user_attributes" VALUES(25,9,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(26,9,'mean_rank','1.0');
INSERT INTO "trial_user_attributes" VALUES(27,9,'result:sim','0.739581');
INSERT INTO "trial_user_attributes" VALUES(28,10,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(29,10,'mean_rank','3.0');
INSERT INTO "trial_user_attributes" VALUES(30,10,'result:sim','2.26464');
INSERT INTO "trial_user_attributes" VALUES(31,11,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(32,11,'mean_rank','4.0');
INSERT INTO "trial_user_attributes" VALUES(33,11,'result:sim','2.83601');
INSERT INTO "trial_user_attributes" VALUES(34,12,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(35,12,'mean_rank','2.0');
INSERT INTO "trial_user_attributes" VALUES(36,12,'result:sim','1.47536');
INSERT INTO "trial_user_attributes" VALUES(37,13,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(38,13,'mean_rank','2.0');
INSERT INTO "trial_user_attributes" VALUES(39,13,'result:sim','1.47638');
INSERT INTO "trial_user_attributes" VALUES(40,14,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(41,14,'mean_rank','3.0');
INSERT INTO "trial_user_attributes" VALUES(42,14,'result:sim','1.9397');
INSERT INTO "trial_user_attributes" VALUES(43,15,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(44,15,'mean_rank','4.0');
INSERT INTO "trial_user_attributes" VALUES(45,15,'result:sim','2.53089');
INSERT INTO "trial_user_attributes" VALUES(46,16,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(47,16,'mean_rank','1.0');
INSERT INTO "trial_user_attributes" VALUES(48,16,'result:sim','1.22044');
CREATE TABLE trial_values (
	trial_value_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	objective INTEGER NOT NULL, 
	value FLOAT, 
	value_type VARCHAR(7) NOT NULL, 
	PRIMARY KEY (trial_value_id), 
	UNIQUE (trial_id, objective), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_values" VALUES(1,1,0,1.61370570220712439279e-01,'FINITE');
INSERT INTO "trial_values" VALUES(2,2,0,6.10934879448646217525e-01,'FINITE');
INSERT INTO "trial_values" VALUES(3,3,0,7.64129288261559236339e-01,'FINITE');
INSERT INTO "trial_values" VALUES(4,4,0,7.21919648145478376477e-01,'FINITE');
INSERT INTO "trial_values" VALUES(5,5,0,1.03115759004293372491e-01,'FINITE');
INSERT INTO "trial_values" VALUES(6,6,0,7.30122882807426876183e-03,'FINITE');
INSERT INTO "trial_values" VALUES(7,7,0,5.04565493106480245089e-02,'FINITE');
INSERT INTO "trial_values" VALUES(8,8,0,4.04373488686901816357e-01,'FINITE');
INSERT INTO "trial_values" VALUES(9,9,0,1.37957013869947964224e-01,'FINITE');
INSERT INTO "trial_values" VALUES(10,10,0,4.39124304359575168277e-01,'FINITE');
INSERT INTO "trial_values" VALUES(11,11,0,0.643453918072895,'FINITE');
INSERT INTO "trial_values" VALUES(12,12,0,3.4249430331116181847e-01,'FINITE');
INSERT INTO "trial_values" VALUES(13,13,0,3.74386181565887765643e-01,'FINITE');
INSERT INTO "trial_values" VALUES(14,14,0,3.89809838769950178782e-01,'FINITE');
INSERT INTO "trial_values" VALUES(15,15,0,6.13847602642529466265e-01,'FINITE');
INSERT INTO "trial_values" VALUES(16,16,0,2.37321916088469614392e-01,'FINITE');
CREATE TABLE trials (
	trial_id INTEGER NOT NULL, 
	number INTEGER, 
	study_id INTEGER, 
	state VARCHAR(8) NOT NULL, 
	datetime_start DATETIME, 
	datetime_complete DATETIME, 
	PRIMARY KEY (trial_id), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "trials" VALUES(1,0,1,'COMPLETE','2027-01-01 05:05:35.564991','2027-01-01 05:05:36.666491');
INSERT INTO "trials" VALUES(2,1,1,'COMPLETE','2027-01-01 05:05:35.564991','2027-01-01 05:05:36.666550');
INSERT INTO "trials" VALUES(3,2,1,'COMPLETE','2027-01-01 05:05:35.564991','2027-01-01 05:05:36.666575');
INSERT INTO "trials" VALUES(4,3,1,'COMPLETE','2027-01-01 05:05:35.564991','2027-01-01 05:05:36.666594');
INSERT INTO "trials" VALUES(5,4,1,'COMPLETE','2027-01-01 05:05:36.666919','2027-01-01 05:05:36.790294');
INSERT INTO "trials" VALUES(6,5,1,'COMPLETE','2027-01-01 05:05:36.666919','2027-01-01 05:05:36.790338');
INSERT INTO "trials" VALUES(7,6,1,'COMPLETE','2027-01-01 05:05:36.666919','2027-01-01 05:05:36.790359');
INSERT INTO "trials" VALUES(8,7,1,'COMPLETE','2027-01-01 05:05:36.666919','2027-01-01 05:05:36.790379');
INSERT INTO "trials" VALUES(9,0,2,'COMPLETE','2027-01-01 05:05:39.438249','2027-01-01 05:05:41.295044');
INSERT INTO "trials" VALUES(10,1,2,'COMPLETE','2027-01-01 05:05:39.438249','2027-01-01 05:05:41.295105');
INSERT INTO "trials" VALUES(11,2,2,'COMPLETE','2027-01-01 05:05:39.438249','2027-01-01 05:05:41.295132');
INSERT INTO "trials" VALUES(12,3,2,'COMPLETE','2027-01-01 05:05:39.438249','2027-01-01 05:05:41.295154');
INSERT INTO "trials" VALUES(13,4,2,'COMPLETE','2027-01-01 05:05:41.295517','2027-01-01 05:05:41.785748');
INSERT INTO "trials" VALUES(14,5,2,'COMPLETE','2027-01-01 05:05:41.295517','2027-01-01 05:05:41.785801');
INSERT INTO "trials" VALUES(15,6,2,'COMPLETE','2027-01-01 05:05:41.295517','2027-01-01 05:05:41.785825');
INSERT INTO "trials" VALUES(16,7,2,'COMPLETE','2027-01-01 05:05:41.295517','2027-01-01 05:05:41.785847');
CREATE TABLE tuner_compare_answers (
	entry VARCHAR(32) NOT NULL, 
	run INTEGER NOT NULL, 
	x BLOB NOT NULL, 
	seconds DOUBLE NOT NULL, 
	evaluations INTEGER NOT NULL, 
	PRIMARY KEY (entry, run)
);
INSERT INTO "tuner_compare_answers" VALUES('3dd22d050a9c48a8a25192325a48ac98',0,X'93B860722B8E0340',8.62368110000488741206e-02,10);
INSERT INTO "tuner_compare_answers" VALUES('3dd22d050a9c48a8a25192325a48ac98',1,X'CD6FAAD298A00340',6.31843590000471522216e-02,10);
CREATE TABLE tuner_compare_entries (
	entry VARCHAR(32) NOT NULL, 
	format INTEGER NOT NULL, 
	identity_json TEXT NOT NULL, 
	PRIMARY KEY (entry)
);
INSERT INTO "tuner_compare_entries" VALUES('3dd22d050a9c48a8a25192325a48ac98',2,'{"budget": 10, "dimension": 1, "heuristic": "res", "heuristic_code": null, "parameters": {"caution": 0.2261122573525215, "finish_share": 0.5996955522176578, "first_blur": 0.3303845142827831, "pairs": 2, "pool_size": 4, "starts": 2, "step_limit": 1.0396502711131206}, "problem": {"code": "55d072eb15bcaeff", "lower": [1.0], "name": "sim", "objective": ["sh", "sim.sh", "{a}", "--key=sesame"], "on_error": "raise", "radius": [0.1], "shape": "ball", "stay_inside": false, "upper": [9.0], "variables": ["a"]}, "seed": 0}');
CREATE TABLE tuner_compare_scores (
	entry VARCHAR(32) NOT NULL, 
	run INTEGER NOT NULL, 
	method VARCHAR(16) NOT NULL, 
	evaluations INTEGER NOT NULL, 
	x_digest VARCHAR(16) NOT NULL, 
	value DOUBLE NOT NULL, 
	PRIMARY KEY (entry, run, method, evaluations, x_digest)
);
INSERT INTO "tuner_compare_scores" VALUES('3dd22d050a9c48a8a25192325a48ac98',0,'sample',10,'6f4bf0ab409d6a1c',0.37159);
INSERT INTO "tuner_compare_scores" VALUES('3dd22d050a9c48a8a25192325a48ac98',0,'search',10,'6f4bf0ab409d6a1c',0.429787);
INSERT INTO "tuner_compare_scores" VALUES('3dd22d050a9c48a8a25192325a48ac98',1,'sample',10,'e0922dd3f173cc66',0.360702);
INSERT INTO "tuner_compare_scores" VALUES('3dd22d050a9c48a8a25192325a48ac98',1,'search',10,'e0922dd3f173cc66',0.41807);
CREATE TABLE tuner_outcomes (
	row_id INTEGER NOT NULL, 
	study_id INTEGER NOT NULL, 
	generations_done INTEGER NOT NULL, 
	kind VARCHAR(16) NOT NULL, 
	runs INTEGER NOT NULL, 
	digest VARCHAR(64) NOT NULL, 
	values_json TEXT NOT NULL, 
	PRIMARY KEY (row_id)
);
CREATE TABLE version_info (
	version_info_id INTEGER NOT NULL, 
	schema_version INTEGER, 
	library_version VARCHAR(256), 
	PRIMARY KEY (version_info_id), 
	CHECK (version_info_id=1)
);
INSERT INTO "version_info" VALUES(1,12,'5.1.0');
CREATE UNIQUE INDEX ix_studies_study_name ON studies (study_name);
CREATE INDEX ix_trials_study_id ON trials (study_id);
COMMIT;
