-- Studies in format 1, from `tuner tune --plan study-format-1.toml`: one finished, and one
-- stopped in its final. Later releases must open them.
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
INSERT INTO "studies" VALUES(1,'rpso-2d');
INSERT INTO "studies" VALUES(2,'stopped');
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
INSERT INTO "study_system_attributes" VALUES(1,1,'dashboard:note_ver','2');
INSERT INTO "study_system_attributes" VALUES(2,1,'dashboard:note_str:0','"## rpso in 2 dimensions\n\n**The exported set is trial 1.** It won when trials 0, 1 ran again on fresh seeds, so it need not be the trial with the best score. Over the tuning problems, the winner beats the shipped parameters. There was one generation, so nothing evolved: the winner is a random set.\n\nA trial is one parameter set, run 1 times with 200 evaluations on each of sphere. The attribute `result:<problem>` is the mean worst case at the answers of those runs, and `mean_rank` is the set''s rank within its `generation`, averaged over the problems.\n\nThe objective value is a **score**: the mean over the problems of asinh((result \u2212 centre) / spread), where centre and spread are the median and the interquartile range of generation 0. Lower is better, and 0 is a typical random set.\n\n`tuner tune` rewrites this note."');
INSERT INTO "study_system_attributes" VALUES(3,1,'dashboard:plot_data:progress-by-problem:0','"{\"data\":[{\"legendgroup\":\"median set\",\"line\":{\"color\":\"#e8833a\"},\"mode\":\"lines+markers\",\"name\":\"median set\",\"showlegend\":true,\"y\":[1.381461346684723],\"type\":\"scatter\",\"xaxis\":\"x\",\"yaxis\":\"y\"},{\"legendgroup\":\"best set\",\"line\":{\"color\":\"#2b7bba\"},\"mode\":\"lines+markers\",\"name\":\"best set\",\"showlegend\":true,\"y\":[1.3019971697924393],\"type\":\"scatter\",\"xaxis\":\"x\",\"yaxis\":\"y\"}],\"layout\":{\"template\":{\"data\":{\"scatter\":[{\"type\":\"scatter\"}]}},\"xaxis\":{\"anchor\":\"y\",\"domain\":[0.0,0.45],\"title\":{\"text\":\"generation\"}},\"yaxis\":{\"anchor\":\"x\",\"domain\":[0.0,1.0]},\"xaxis2\":{\"anchor\":\"y2\",\"domain\":[0.55,1.0],\"title\":{\"text\":\"generation\"}},\"yaxis2\":{\"anchor\":\"x2\",\"domain\":[0.0,1.0]},\"annotations\":[{\"font\":{\"size\":16},\"showarrow\":false,\"text\":\"sphere\",\"x\":0.225,\"xanchor\":\"center\",\"xref\":\"paper\",\"y\":1.0,\"yanchor\":\"bottom\",\"yref\":\"paper\"}],\"title\":{\"text\":\"Mean worst case on each problem, by generation\"}}}"');
INSERT INTO "study_system_attributes" VALUES(4,2,'study:metric_names','["score"]');
INSERT INTO "study_system_attributes" VALUES(5,2,'dashboard:note_ver','1');
INSERT INTO "study_system_attributes" VALUES(6,2,'dashboard:note_str:0','"## rpso in 2 dimensions\n\nNo winner has been chosen yet.\n\nA trial is one parameter set, run 1 times with 200 evaluations on each of sphere. The attribute `result:<problem>` is the mean worst case at the answers of those runs, and `mean_rank` is the set''s rank within its `generation`, averaged over the problems.\n\nThe objective value is a **score**: the mean over the problems of asinh((result \u2212 centre) / spread), where centre and spread are the median and the interquartile range of generation 0. Lower is better, and 0 is a typical random set.\n\n`tuner tune` rewrites this note."');
INSERT INTO "study_system_attributes" VALUES(7,2,'dashboard:plot_data:progress-by-problem:0','"{\"data\":[{\"legendgroup\":\"median set\",\"line\":{\"color\":\"#e8833a\"},\"mode\":\"lines+markers\",\"name\":\"median set\",\"showlegend\":true,\"y\":[1.381461346684723],\"type\":\"scatter\",\"xaxis\":\"x\",\"yaxis\":\"y\"},{\"legendgroup\":\"best set\",\"line\":{\"color\":\"#2b7bba\"},\"mode\":\"lines+markers\",\"name\":\"best set\",\"showlegend\":true,\"y\":[1.3019971697924393],\"type\":\"scatter\",\"xaxis\":\"x\",\"yaxis\":\"y\"}],\"layout\":{\"template\":{\"data\":{\"scatter\":[{\"type\":\"scatter\"}]}},\"xaxis\":{\"anchor\":\"y\",\"domain\":[0.0,0.45],\"title\":{\"text\":\"generation\"}},\"yaxis\":{\"anchor\":\"x\",\"domain\":[0.0,1.0]},\"xaxis2\":{\"anchor\":\"y2\",\"domain\":[0.55,1.0],\"title\":{\"text\":\"generation\"}},\"yaxis2\":{\"anchor\":\"x2\",\"domain\":[0.0,1.0]},\"annotations\":[{\"font\":{\"size\":16},\"showarrow\":false,\"text\":\"sphere\",\"x\":0.225,\"xanchor\":\"center\",\"xref\":\"paper\",\"y\":1.0,\"yanchor\":\"bottom\",\"yref\":\"paper\"}],\"title\":{\"text\":\"Mean worst case on each problem, by generation\"}}}"');
CREATE TABLE study_user_attributes (
	study_user_attribute_id INTEGER NOT NULL,
	study_id INTEGER,
	"key" VARCHAR(512),
	value_json TEXT,
	PRIMARY KEY (study_user_attribute_id),
	UNIQUE (study_id, "key"),
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_user_attributes" VALUES(1,1,'tuner:plan','{"format": 1, "versions": {"robust-tuner": "0.1.0", "numba": "0.68.1", "numpy": "2.4.6", "optuna": "5.1.0"}, "task": {"heuristic": "rpso", "dimension": 2, "problems": ["sphere"], "budget": 200, "seed": 0, "score_method": "sample", "score_evaluations": 5000, "sampler": "ga", "population": 2, "generations": 1, "runs": 1, "space": {"inner_samples": {"low": 2, "high": 10, "log": true}, "particles": {"low": 2, "high": 10, "log": true}, "inertia": {"low": 0.2, "high": 0.9, "log": false}, "cognitive": {"low": 0.5, "high": 2.0, "log": false}, "social": {"low": 0.5, "high": 2.0, "log": false}}}}');
INSERT INTO "study_user_attributes" VALUES(2,1,'tuner:result','{"generations": 1, "finalists": [1, 0], "trial": 1, "parameters": {"inner_samples": 2, "particles": 10, "inertia": 0.210435332426369, "cognitive": 1.9024541642867625, "social": 1.7467982067789263}, "shipped": {"inner_samples": 20, "particles": 15, "inertia": 0.6, "cognitive": 1.4, "social": 1.4}, "validation": {"runs": 6, "verdict": "better", "problems": {"sphere": {"held_out": false, "tuned": {"mean": 1.2903474523340335, "margin": 0.15646219444830312}, "shipped": {"mean": 5.173750498112107, "margin": 3.4882650760252365}, "verdict": "better"}, "rastrigin": {"held_out": true, "tuned": {"mean": 40.08065361805787, "margin": 1.9927215054154506}, "shipped": {"mean": 43.86553188555712, "margin": 5.091343975892665}, "verdict": "unclear"}, "multipeak-f1": {"held_out": true, "tuned": {"mean": -0.4461244616225107, "margin": 0.1556882816547015}, "shipped": {"mean": -0.17523657710031745, "margin": 0.05459428465713599}, "verdict": "better"}, "multipeak-f2": {"held_out": true, "tuned": {"mean": 0.5171866748418527, "margin": 0.5658649588145135}, "shipped": {"mean": -0.34439111225252234, "margin": 0.054728272472678176}, "verdict": "worse"}, "branke": {"held_out": true, "tuned": {"mean": 0.4772385126480594, "margin": 0.028509443937063873}, "shipped": {"mean": 0.9146355109071941, "margin": 0.08117814812872112}, "verdict": "better"}, "pickelhaube": {"held_out": true, "tuned": {"mean": 0.52729877636455, "margin": 0.1768047803507637}, "shipped": {"mean": 1.0091507772215784, "margin": 0.35493981352195003}, "verdict": "better"}, "heaviside-sphere": {"held_out": true, "tuned": {"mean": 1.022345951110388, "margin": 0.006861102438307116}, "shipped": {"mean": 0.7847146294086497, "margin": 0.4019884626550439}, "verdict": "unclear"}, "sawtooth": {"held_out": true, "tuned": {"mean": 0.9519096292184587, "margin": 0.12362023360004545}, "shipped": {"mean": 0.7744030584773524, "margin": 0.26578959981643757}, "verdict": "unclear"}, "ackley": {"held_out": true, "tuned": {"mean": 10.375986559260886, "margin": 0.883058161333022}, "shipped": {"mean": 18.15936658582754, "margin": 3.6863356559422207}, "verdict": "better"}, "rosenbrock": {"held_out": true, "tuned": {"mean": 29.868261787766002, "margin": 26.233788062320603}, "shipped": {"mean": 25.745111550517915, "margin": 12.283023948196563}, "verdict": "unclear"}, "polynomial": {"held_out": true, "tuned": {"mean": 20.73447863678157, "margin": 7.674368794623264}, "shipped": {"mean": 14.728903040536759, "margin": 6.520423092247028}, "verdict": "worse"}}}, "caveats": ["There was one generation, so nothing evolved: the winner is a random set."]}');
INSERT INTO "study_user_attributes" VALUES(3,2,'tuner:plan','{"format": 1, "versions": {"robust-tuner": "0.1.0", "numba": "0.68.1", "numpy": "2.4.6", "optuna": "5.1.0"}, "task": {"heuristic": "rpso", "dimension": 2, "problems": ["sphere"], "budget": 200, "seed": 0, "score_method": "sample", "score_evaluations": 5000, "sampler": "ga", "population": 2, "generations": 1, "runs": 1, "space": {"inner_samples": {"low": 2, "high": 10, "log": true}, "particles": {"low": 2, "high": 10, "log": true}, "inertia": {"low": 0.2, "high": 0.9, "log": false}, "cognitive": {"low": 0.5, "high": 2.0, "log": false}, "social": {"low": 0.5, "high": 2.0, "log": false}}, "problem_files": {}, "heuristic_code": null}}');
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
INSERT INTO "trial_params" VALUES(1,1,'inner_samples',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 10}}');
INSERT INTO "trial_params" VALUES(2,1,'particles',4.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 10}}');
INSERT INTO "trial_params" VALUES(3,1,'inertia',7.41133604515836763582e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.9, "log": false}}');
INSERT INTO "trial_params" VALUES(4,1,'cognitive',1.60500158260160041834e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.5, "high": 2.0, "log": false}}');
INSERT INTO "trial_params" VALUES(5,1,'social',1.01186510892203163081e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.5, "high": 2.0, "log": false}}');
INSERT INTO "trial_params" VALUES(6,2,'inner_samples',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 10}}');
INSERT INTO "trial_params" VALUES(7,2,'particles',10.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 10}}');
INSERT INTO "trial_params" VALUES(8,2,'inertia',0.210435332426369,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.9, "log": false}}');
INSERT INTO "trial_params" VALUES(9,2,'cognitive',1.90245416428676250575e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.5, "high": 2.0, "log": false}}');
INSERT INTO "trial_params" VALUES(10,2,'social',1.74679820677892627678e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.5, "high": 2.0, "log": false}}');
INSERT INTO "trial_params" VALUES(11,3,'inner_samples',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 10}}');
INSERT INTO "trial_params" VALUES(12,3,'particles',4.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 10}}');
INSERT INTO "trial_params" VALUES(13,3,'inertia',7.41133604515836763582e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.9, "log": false}}');
INSERT INTO "trial_params" VALUES(14,3,'cognitive',1.60500158260160041834e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.5, "high": 2.0, "log": false}}');
INSERT INTO "trial_params" VALUES(15,3,'social',1.01186510892203163081e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.5, "high": 2.0, "log": false}}');
INSERT INTO "trial_params" VALUES(16,4,'inner_samples',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 10}}');
INSERT INTO "trial_params" VALUES(17,4,'particles',10.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 10}}');
INSERT INTO "trial_params" VALUES(18,4,'inertia',0.210435332426369,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.9, "log": false}}');
INSERT INTO "trial_params" VALUES(19,4,'cognitive',1.90245416428676250575e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.5, "high": 2.0, "log": false}}');
INSERT INTO "trial_params" VALUES(20,4,'social',1.74679820677892627678e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.5, "high": 2.0, "log": false}}');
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
INSERT INTO "trial_user_attributes" VALUES(2,1,'mean_rank','2.0');
INSERT INTO "trial_user_attributes" VALUES(3,1,'result:sphere','1.4609255235770067');
INSERT INTO "trial_user_attributes" VALUES(4,2,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(5,2,'mean_rank','1.0');
INSERT INTO "trial_user_attributes" VALUES(6,2,'result:sphere','1.3019971697924393');
INSERT INTO "trial_user_attributes" VALUES(7,3,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(8,3,'mean_rank','2.0');
INSERT INTO "trial_user_attributes" VALUES(9,3,'result:sphere','1.4609255235770067');
INSERT INTO "trial_user_attributes" VALUES(10,4,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(11,4,'mean_rank','1.0');
INSERT INTO "trial_user_attributes" VALUES(12,4,'result:sphere','1.3019971697924393');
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
INSERT INTO "trial_values" VALUES(1,1,0,0.881373587019543,'FINITE');
INSERT INTO "trial_values" VALUES(2,2,0,-0.881373587019543,'FINITE');
INSERT INTO "trial_values" VALUES(3,3,0,0.881373587019543,'FINITE');
INSERT INTO "trial_values" VALUES(4,4,0,-0.881373587019543,'FINITE');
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
INSERT INTO "trials" VALUES(1,0,1,'COMPLETE','2026-12-21 13:48:49.425296','2026-12-21 13:49:12.845266');
INSERT INTO "trials" VALUES(2,1,1,'COMPLETE','2026-12-21 13:48:49.425296','2026-12-21 13:49:12.845336');
INSERT INTO "trials" VALUES(3,0,2,'COMPLETE','2026-12-21 14:59:24.435175','2026-12-21 14:59:33.038201');
INSERT INTO "trials" VALUES(4,1,2,'COMPLETE','2026-12-21 14:59:24.435175','2026-12-21 14:59:33.038275');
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
INSERT INTO "tuner_outcomes" VALUES(1,2,1,'final',8,'7639265cde179ee3cee38dfde70e8c0be7132802064be443b3985ecbeecd1367','[[0, 1.3240534995370594], [1, 2.3613206202257424], [2, 1.5893345975484214]]');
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
