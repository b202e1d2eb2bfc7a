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
INSERT INTO "studies" VALUES(1,'res-2d');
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
INSERT INTO "study_system_attributes" VALUES(3,1,'dashboard:note_str:0','"## res in 2 dimensions\n\n**The exported set is trial 1.** It won when trials 0, 1 ran again on fresh seeds, so it need not be the trial with the best score. Over the tuning problems, the winner beats the shipped parameters. There was one generation, so nothing evolved: the winner is a random set.\n\nA trial is one parameter set, run 1 times with 100 evaluations on each of sphere. The attribute `result:<problem>` is the mean worst case at the answers of those runs, and `mean_rank` is the set''s rank within its `generation`, averaged over the problems.\n\nThe objective value is a **score**: the mean over the problems of asinh((result \u2212 centre) / spread), where centre and spread are the median and the interquartile range of generation 0. Lower is better, and 0 is a typical random set.\n\n`tuner tune` rewrites this note."');
INSERT INTO "study_system_attributes" VALUES(4,1,'dashboard:plot_data:progress-by-problem:0','"{\"data\":[{\"legendgroup\":\"median set\",\"line\":{\"color\":\"#e8833a\"},\"mode\":\"lines+markers\",\"name\":\"median set\",\"showlegend\":true,\"y\":[1.0801726545721815],\"type\":\"scatter\",\"xaxis\":\"x\",\"yaxis\":\"y\"},{\"legendgroup\":\"best set\",\"line\":{\"color\":\"#2b7bba\"},\"mode\":\"lines+markers\",\"name\":\"best set\",\"showlegend\":true,\"y\":[1.0280049257926342],\"type\":\"scatter\",\"xaxis\":\"x\",\"yaxis\":\"y\"}],\"layout\":{\"template\":{\"data\":{\"scatter\":[{\"type\":\"scatter\"}]}},\"xaxis\":{\"anchor\":\"y\",\"domain\":[0.0,0.45],\"title\":{\"text\":\"generation\"}},\"yaxis\":{\"anchor\":\"x\",\"domain\":[0.0,1.0]},\"xaxis2\":{\"anchor\":\"y2\",\"domain\":[0.55,1.0],\"title\":{\"text\":\"generation\"}},\"yaxis2\":{\"anchor\":\"x2\",\"domain\":[0.0,1.0]},\"annotations\":[{\"font\":{\"size\":16},\"showarrow\":false,\"text\":\"sphere\",\"x\":0.225,\"xanchor\":\"center\",\"xref\":\"paper\",\"y\":1.0,\"yanchor\":\"bottom\",\"yref\":\"paper\"}],\"title\":{\"text\":\"Mean worst case on each problem, by generation\"}}}"');
CREATE TABLE study_user_attributes (
	study_user_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_user_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_user_attributes" VALUES(1,1,'tuner:plan','{"format": 1, "versions": {"robust-tuner": "0.1.0", "numba": "0.68.1", "numpy": "2.4.6", "optuna": "5.1.0"}, "task": {"heuristic": "res", "dimension": 2, "problems": ["sphere"], "budget": 100, "seed": 0, "score_method": "sample", "score_evaluations": 5000, "sampler": "ga", "population": 2, "generations": 1, "runs": 1, "space": {"starts": {"low": 1, "high": 24, "log": true}, "pairs": {"low": 3, "high": 16, "log": true}, "first_blur": {"low": 0.15, "high": 0.35, "log": true}, "step_limit": {"low": 0.6, "high": 1.2, "log": true}, "caution": {"low": 0.1, "high": 0.4, "log": false}, "finish_share": {"low": 0.2, "high": 0.6, "log": false}, "pool_size": {"low": 4, "high": 20, "log": true}}, "problem_files": {}, "heuristic_code": null}}');
INSERT INTO "study_user_attributes" VALUES(2,1,'tuner:result','{"generations": 1, "finalists": [1, 0], "trial": 1, "parameters": {"starts": 1, "pairs": 5, "first_blur": 0.19865231844982684, "step_limit": 0.6713314560169533, "caution": 0.3449809535353634, "finish_share": 0.4289745782051092, "pool_size": 9}, "shipped": {"starts": 2, "pairs": 2, "first_blur": 0.3303845142827831, "step_limit": 1.0396502711131206, "caution": 0.2261122573525215, "finish_share": 0.5996955522176578, "pool_size": 6}, "validation": {"runs": 6, "verdict": "better", "problems": {"sphere": {"held_out": false, "tuned": {"mean": 1.0810980463762823, "margin": 0.028361441625809884}, "shipped": {"mean": 1.144454091815684, "margin": 0.03908156145838531}, "verdict": "better"}, "rastrigin": {"held_out": true, "tuned": {"mean": 41.346971482736286, "margin": 1.382715427348619}, "shipped": {"mean": 42.14411254450328, "margin": 3.290438533286284}, "verdict": "unclear"}, "multipeak-f1": {"held_out": true, "tuned": {"mean": -0.4650967102434782, "margin": 0.24387484544332722}, "shipped": {"mean": -0.36083700282495706, "margin": 0.0983112076078012}, "verdict": "unclear"}, "multipeak-f2": {"held_out": true, "tuned": {"mean": -0.5843763668357868, "margin": 0.10890409194510764}, "shipped": {"mean": -0.3286580028633628, "margin": 0.40542192081710976}, "verdict": "unclear"}, "branke": {"held_out": true, "tuned": {"mean": 0.6699475562538656, "margin": 0.19253771974762465}, "shipped": {"mean": 0.4405602982753117, "margin": 0.009466858052988945}, "verdict": "worse"}, "pickelhaube": {"held_out": true, "tuned": {"mean": 0.5980884977353652, "margin": 0.16722348071981608}, "shipped": {"mean": 0.6778693913640348, "margin": 0.14681678282771476}, "verdict": "unclear"}, "heaviside-sphere": {"held_out": true, "tuned": {"mean": 0.07295164221808496, "margin": 0.00857469830388671}, "shipped": {"mean": 0.7233913491111013, "margin": 0.5187744671973351}, "verdict": "better"}, "sawtooth": {"held_out": true, "tuned": {"mean": 0.5658357037161397, "margin": 0.27761727582591944}, "shipped": {"mean": 0.5118092830291642, "margin": 0.1482511646540948}, "verdict": "unclear"}, "ackley": {"held_out": true, "tuned": {"mean": 9.507593226957605, "margin": 0.3084669981640872}, "shipped": {"mean": 10.078733430679954, "margin": 0.5134654911971324}, "verdict": "unclear"}, "rosenbrock": {"held_out": true, "tuned": {"mean": 18.403181225576343, "margin": 22.681402357690395}, "shipped": {"mean": 11.871397903563595, "margin": 6.114545261514788}, "verdict": "unclear"}, "polynomial": {"held_out": true, "tuned": {"mean": 8.807187833221876, "margin": 3.3599824034448247}, "shipped": {"mean": 15.63494054501642, "margin": 10.104558270803524}, "verdict": "unclear"}}}, "caveats": ["There was one generation, so nothing evolved: the winner is a random set."]}');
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
INSERT INTO "trial_params" VALUES(1,1,'starts',3.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 24}}');
INSERT INTO "trial_params" VALUES(2,1,'pairs',7.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 3, "high": 16}}');
INSERT INTO "trial_params" VALUES(3,1,'first_blur',3.22665659265702897684e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.15, "high": 0.35, "log": true}}');
INSERT INTO "trial_params" VALUES(4,1,'step_limit',9.81221972289496258134e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.6, "high": 1.2, "log": true}}');
INSERT INTO "trial_params" VALUES(5,1,'caution',1.33503408897736264293e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 0.4, "log": false}}');
INSERT INTO "trial_params" VALUES(6,1,'finish_share',3.69090701709295809784e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.6, "log": false}}');
INSERT INTO "trial_params" VALUES(7,1,'pool_size',7.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 4, "high": 20}}');
INSERT INTO "trial_params" VALUES(8,2,'starts',1.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 24}}');
INSERT INTO "trial_params" VALUES(9,2,'pairs',5.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 3, "high": 16}}');
INSERT INTO "trial_params" VALUES(10,2,'first_blur',1.98652318449826836843e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.15, "high": 0.35, "log": true}}');
INSERT INTO "trial_params" VALUES(11,2,'step_limit',6.7133145601695332072e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.6, "high": 1.2, "log": true}}');
INSERT INTO "trial_params" VALUES(12,2,'caution',3.44980953535363399353e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 0.4, "log": false}}');
INSERT INTO "trial_params" VALUES(13,2,'finish_share',4.28974578205109202677e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.6, "log": false}}');
INSERT INTO "trial_params" VALUES(14,2,'pool_size',9.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 4, "high": 20}}');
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
INSERT INTO "trial_user_attributes" VALUES(3,1,'result:sphere','1.1323403833517285');
INSERT INTO "trial_user_attributes" VALUES(4,2,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(5,2,'mean_rank','1.0');
INSERT INTO "trial_user_attributes" VALUES(6,2,'result:sphere','1.0280049257926342');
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
INSERT INTO "trial_values" VALUES(2,2,0,-0.881373587019546,'FINITE');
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
INSERT INTO "trials" VALUES(1,0,1,'COMPLETE','2026-12-23 19:14:00.307308','2026-12-23 19:14:11.627621');
INSERT INTO "trials" VALUES(2,1,1,'COMPLETE','2026-12-23 19:14:00.307308','2026-12-23 19:14:11.627697');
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
