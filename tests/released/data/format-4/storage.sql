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
INSERT INTO "studies" VALUES(1,'tie');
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
INSERT INTO "study_system_attributes" VALUES(3,1,'dashboard:note_str:0','"## rtr in 3 dimensions\n\n**The exported set is trial 0.** It is not the best trial, 1: that score is an estimate, and fresh runs decided what is exported. No set beat the shipped parameters on fresh runs, so the export holds the shipped values. The best other set was trial 1. The first 20 sets are random, so the model proposed none.\n\nA trial is one parameter set, run once with 60 evaluations on each of problem. The attribute `result:<problem>` is the mean worst case at the answers of those runs, and `mean_rank` is the set''s rank within its `generation`, averaged over the problems.\n\nThe objective value is a **score**: the mean over the problems of asinh((result \u2212 centre) / spread), where centre and spread are the median and the interquartile range of the random first sets. Lower is better, and 0 is a typical random set.\n\nSingle runs are partly luck. So when the study ends, each score is replaced by what the model expects of that set in the light of all trials. The fresh runs of the validation count too.\n\n`tuner tune` updates what this note says of the winner, and keeps what you add."');
INSERT INTO "study_system_attributes" VALUES(4,1,'dashboard:plot_data:progress-by-problem:0','"{\"data\":[{\"legendgroup\":\"median set\",\"line\":{\"color\":\"#e8833a\"},\"mode\":\"lines+markers\",\"name\":\"median set\",\"showlegend\":true,\"y\":[10.4601,10.51416],\"type\":\"scatter\",\"xaxis\":\"x\",\"yaxis\":\"y\"},{\"legendgroup\":\"best set\",\"line\":{\"color\":\"#2b7bba\"},\"mode\":\"lines+markers\",\"name\":\"best set\",\"showlegend\":true,\"y\":[10.422360000000001,10.4244],\"type\":\"scatter\",\"xaxis\":\"x\",\"yaxis\":\"y\"}],\"layout\":{\"template\":{\"data\":{\"scatter\":[{\"type\":\"scatter\"}]}},\"xaxis\":{\"anchor\":\"y\",\"domain\":[0.0,0.45],\"title\":{\"text\":\"generation\"}},\"yaxis\":{\"anchor\":\"x\",\"domain\":[0.0,1.0]},\"xaxis2\":{\"anchor\":\"y2\",\"domain\":[0.55,1.0],\"title\":{\"text\":\"generation\"}},\"yaxis2\":{\"anchor\":\"x2\",\"domain\":[0.0,1.0]},\"annotations\":[{\"font\":{\"size\":16},\"showarrow\":false,\"text\":\"problem\",\"x\":0.225,\"xanchor\":\"center\",\"xref\":\"paper\",\"y\":1.0,\"yanchor\":\"bottom\",\"yref\":\"paper\"}],\"title\":{\"text\":\"Mean worst case on each problem, by generation\"}}}"');
CREATE TABLE study_user_attributes (
	study_user_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_user_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_user_attributes" VALUES(1,1,'tuner:plan','{"format": 4, "versions": {"robust-tuner": "0.1.0", "numba": "0.68.1", "numpy": "2.4.6", "optuna": "5.1.0"}, "task": {"heuristic": "rtr", "dimension": 3, "problems": ["problem"], "budget": 60, "seed": 0, "score_method": "search", "score_evaluations": 60, "sampler": "model", "population": 4, "generations": 2, "runs": 1, "space": {"scouts": {"low": 1.0, "high": 6.0, "log": true}, "first_radius": {"low": 0.05, "high": 0.5, "log": true}, "memory": {"low": 6.0, "high": 20.0, "log": true}, "growth": {"low": 1.2, "high": 3.0, "log": false}, "patience": {"low": 0.4, "high": 0.9, "log": false}, "certainty": {"low": 0.05, "high": 1.0, "log": true}, "tolerated_doubt": {"low": 0.03, "high": 1.0, "log": true}, "spacing": {"low": 0.05, "high": 0.4, "log": false}, "optimism": {"low": 0.2, "high": 2.0, "log": true}, "restarts": 12}, "problem_files": {"problem": {"name": "problem", "objective": "tie.py:tie", "variables": ["bar", "count", "width"], "lower": [0.0, 1.0, 1.0], "upper": [2.0, 4.0, 9.0], "radius": [0.0, 0.0, 0.18], "shape": "box", "stay_inside": false, "integers": ["count"], "choices": {"bar": [["small", 1.0], ["medium", 2.0], ["large", 4.0]], "case": [["calm"], ["storm"]]}, "nominal": {"load": 85.0}, "axes": {"stress": [1.0, 2.0, 3.0]}, "tolerances": [[0.0, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 0.0], [0.0, 0.02, 0.0, 0.02]], "catalogues": ["a choice", "a whole number", ""], "start": [null, null, null], "log": [false, false, false], "conditions": [["load", 80.0, 100.0], ["case", 0.0, 1.0]], "limits": {"stress": [[[], [20.0], [[1.0, 1.0]]], [[], [12.0], [[2.0, 3.0]]]]}, "minimize": "mass", "on_error": "raise", "code": "170e4d7229813ac2"}}, "heuristic_code": null, "effort": 8, "from_scratch": false, "planned": [], "conditions": {}, "problems_per_trial": null, "named_held_out": [], "first_sets": []}}');
INSERT INTO "study_user_attributes" VALUES(2,1,'tuner:files','{"problem": "/designs/problem.toml"}');
INSERT INTO "study_user_attributes" VALUES(3,1,'tuner:export_is_best_trial','false');
INSERT INTO "study_user_attributes" VALUES(4,1,'tuner:result','{"generations": 2, "finalists": [1], "trial": 0, "parameters": {"scouts": 2.0, "first_radius": 0.2, "memory": 12.0, "growth": 1.8, "patience": 0.7, "certainty": 0.2, "tolerated_doubt": 0.15, "spacing": 0.2, "optimism": 0.7, "restarts": 12}, "shipped": {"scouts": 2.0, "first_radius": 0.2, "memory": 12.0, "growth": 1.8, "patience": 0.7, "certainty": 0.2, "tolerated_doubt": 0.15, "spacing": 0.2, "optimism": 0.7, "restarts": 12}, "validation": {"runs": 6, "verdict": "unclear", "problems": {"problem": {"held_out": false, "tuned": {"mean": 10.45228, "margin": 0.06358957351414275}, "shipped": {"mean": 10.8987, "margin": 0.6046777806236155}, "verdict": "unclear"}}}, "caveats": ["The first 20 sets are random, so the model proposed none."], "challenger": {"trial": 1, "parameters": {"scouts": 1.134431438275061, "first_radius": 0.056231539605501785, "memory": 6.273371870480386, "growth": 2.467678036611159, "patience": 0.7493694484668436, "certainty": 0.6632001699097129, "tolerated_doubt": 0.24082993248262682, "spacing": 0.30006347379575254, "optimism": 0.9457762191346526, "restarts": 12}}, "best_trial": 1}');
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
INSERT INTO "trial_params" VALUES(1,1,'scouts',2.0,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.0, "high": 6.0, "log": true}}');
INSERT INTO "trial_params" VALUES(2,1,'first_radius',0.2,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.5, "log": true}}');
INSERT INTO "trial_params" VALUES(3,1,'memory',12.0,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 6.0, "high": 20.0, "log": true}}');
INSERT INTO "trial_params" VALUES(4,1,'growth',1.8,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.2, "high": 3.0, "log": false}}');
INSERT INTO "trial_params" VALUES(5,1,'patience',0.7,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.4, "high": 0.9, "log": false}}');
INSERT INTO "trial_params" VALUES(6,1,'certainty',0.2,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(7,1,'tolerated_doubt',0.15,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(8,1,'spacing',0.2,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.4, "log": false}}');
INSERT INTO "trial_params" VALUES(9,1,'optimism',0.7,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 2.0, "log": true}}');
INSERT INTO "trial_params" VALUES(10,2,'scouts',1.13443143827506109921e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.0, "high": 6.0, "log": true}}');
INSERT INTO "trial_params" VALUES(11,2,'first_radius',5.6231539605501784651e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.5, "log": true}}');
INSERT INTO "trial_params" VALUES(12,2,'memory',6.27337187048038558145e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 6.0, "high": 20.0, "log": true}}');
INSERT INTO "trial_params" VALUES(13,2,'growth',2.46767803661115880942e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.2, "high": 3.0, "log": false}}');
INSERT INTO "trial_params" VALUES(14,2,'patience',7.49369448466843612877e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.4, "high": 0.9, "log": false}}');
INSERT INTO "trial_params" VALUES(15,2,'certainty',6.63200169909712866633e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(16,2,'tolerated_doubt',2.40829932482626823952e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(17,2,'spacing',3.00063473795752544415e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.4, "log": false}}');
INSERT INTO "trial_params" VALUES(18,2,'optimism',9.45776219134652595954e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 2.0, "log": true}}');
INSERT INTO "trial_params" VALUES(19,3,'scouts',5.90836530981563,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.0, "high": 6.0, "log": true}}');
INSERT INTO "trial_params" VALUES(20,3,'first_radius',1.28804635271773965099e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.5, "log": true}}');
INSERT INTO "trial_params" VALUES(21,3,'memory',6.9435295745874885398e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 6.0, "high": 20.0, "log": true}}');
INSERT INTO "trial_params" VALUES(22,3,'growth',2.99015374686093249323e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.2, "high": 3.0, "log": false}}');
INSERT INTO "trial_params" VALUES(23,3,'patience',0.549356657480817,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.4, "high": 0.9, "log": false}}');
INSERT INTO "trial_params" VALUES(24,3,'certainty',2.4702692635775672092e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(25,3,'tolerated_doubt',1.10088661922647684798e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(26,3,'spacing',1.59404966339092402094e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.4, "log": false}}');
INSERT INTO "trial_params" VALUES(27,3,'optimism',2.68686620662319797236e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 2.0, "log": true}}');
INSERT INTO "trial_params" VALUES(28,4,'scouts',2.92706169079319433734e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.0, "high": 6.0, "log": true}}');
INSERT INTO "trial_params" VALUES(29,4,'first_radius',2.82389454537194162231e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.5, "log": true}}');
INSERT INTO "trial_params" VALUES(30,4,'memory',1.10873690151464643349e+01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 6.0, "high": 20.0, "log": true}}');
INSERT INTO "trial_params" VALUES(31,4,'growth',2.43424810531568,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.2, "high": 3.0, "log": false}}');
INSERT INTO "trial_params" VALUES(32,4,'patience',6.45389331742610150577e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.4, "high": 0.9, "log": false}}');
INSERT INTO "trial_params" VALUES(33,4,'certainty',3.25297583935361067641e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(34,4,'tolerated_doubt',8.64234898443403676271e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(35,4,'spacing',1.16765966987506089602e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.4, "log": false}}');
INSERT INTO "trial_params" VALUES(36,4,'optimism',7.6921042980195419858e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 2.0, "log": true}}');
INSERT INTO "trial_params" VALUES(37,5,'scouts',2.05746442853612965251e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.0, "high": 6.0, "log": true}}');
INSERT INTO "trial_params" VALUES(38,5,'first_radius',2.61541767543086833835e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.5, "log": true}}');
INSERT INTO "trial_params" VALUES(39,5,'memory',1.5945716771972602288e+01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 6.0, "high": 20.0, "log": true}}');
INSERT INTO "trial_params" VALUES(40,5,'growth',1.52782021100721254747e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.2, "high": 3.0, "log": false}}');
INSERT INTO "trial_params" VALUES(41,5,'patience',5.82687194249136508616e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.4, "high": 0.9, "log": false}}');
INSERT INTO "trial_params" VALUES(42,5,'certainty',9.51267660295953415561e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(43,5,'tolerated_doubt',8.62476929314287099614e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(44,5,'spacing',3.73494782467754471433e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.4, "log": false}}');
INSERT INTO "trial_params" VALUES(45,5,'optimism',5.78948831062128799196e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 2.0, "log": true}}');
INSERT INTO "trial_params" VALUES(46,6,'scouts',2.35010804900141723194e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.0, "high": 6.0, "log": true}}');
INSERT INTO "trial_params" VALUES(47,6,'first_radius',3.32832879526581415507e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.5, "log": true}}');
INSERT INTO "trial_params" VALUES(48,6,'memory',1.41775013197700339162e+01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 6.0, "high": 20.0, "log": true}}');
INSERT INTO "trial_params" VALUES(49,6,'growth',1.84894049239000346496e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.2, "high": 3.0, "log": false}}');
INSERT INTO "trial_params" VALUES(50,6,'patience',6.7625481967066847222e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.4, "high": 0.9, "log": false}}');
INSERT INTO "trial_params" VALUES(51,6,'certainty',6.12918655871449780114e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(52,6,'tolerated_doubt',3.14361403696526431339e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(53,6,'spacing',1.8099952250034001544e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.4, "log": false}}');
INSERT INTO "trial_params" VALUES(54,6,'optimism',8.38638357834453063155e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 2.0, "log": true}}');
INSERT INTO "trial_params" VALUES(55,7,'scouts',1.21311141338069417017e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.0, "high": 6.0, "log": true}}');
INSERT INTO "trial_params" VALUES(56,7,'first_radius',1.1270899621187197015e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.5, "log": true}}');
INSERT INTO "trial_params" VALUES(57,7,'memory',7.49634595667146097497e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 6.0, "high": 20.0, "log": true}}');
INSERT INTO "trial_params" VALUES(58,7,'growth',2.09113866413758486828e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.2, "high": 3.0, "log": false}}');
INSERT INTO "trial_params" VALUES(59,7,'patience',4.8578006768322234965e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.4, "high": 0.9, "log": false}}');
INSERT INTO "trial_params" VALUES(60,7,'certainty',7.60608236085523609082e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(61,7,'tolerated_doubt',6.65006408371075774521e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(62,7,'spacing',3.91240827252215317422e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.4, "log": false}}');
INSERT INTO "trial_params" VALUES(63,7,'optimism',2.10415258902326762768e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 2.0, "log": true}}');
INSERT INTO "trial_params" VALUES(64,8,'scouts',1.59044529295256986678e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.0, "high": 6.0, "log": true}}');
INSERT INTO "trial_params" VALUES(65,8,'first_radius',1.58377151668434384967e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.5, "log": true}}');
INSERT INTO "trial_params" VALUES(66,8,'memory',1.27454097394726471035e+01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 6.0, "high": 20.0, "log": true}}');
INSERT INTO "trial_params" VALUES(67,8,'growth',1.57872794307265018609e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 1.2, "high": 3.0, "log": false}}');
INSERT INTO "trial_params" VALUES(68,8,'patience',7.19445027805350134642e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.4, "high": 0.9, "log": false}}');
INSERT INTO "trial_params" VALUES(69,8,'certainty',1.62327179648256159083e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(70,8,'tolerated_doubt',5.5195640686055390256e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(71,8,'spacing',1.41308500653026941629e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.4, "log": false}}');
INSERT INTO "trial_params" VALUES(72,8,'optimism',1.464690369051699248e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 2.0, "log": true}}');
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
INSERT INTO "trial_user_attributes" VALUES(2,1,'mean_rank','4.0');
INSERT INTO "trial_user_attributes" VALUES(3,1,'result:problem','10.55904');
INSERT INTO "trial_user_attributes" VALUES(4,2,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(5,2,'mean_rank','1.0');
INSERT INTO "trial_user_attributes" VALUES(6,2,'result:problem','10.422360000000001');
INSERT INTO "trial_user_attributes" VALUES(7,3,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(8,3,'mean_rank','2.0');
INSERT INTO "trial_user_attributes" VALUES(9,3,'result:problem','10.457040000000001');
INSERT INTO "trial_user_attributes" VALUES(10,4,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(11,4,'mean_rank','3.0');
INSERT INTO "trial_user_attributes" VALUES(12,4,'result:problem','10.463159999999998');
INSERT INTO "trial_user_attributes" VALUES(13,5,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(14,5,'mean_rank','1.0');
INSERT INTO "trial_user_attributes" VALUES(15,5,'result:problem','10.4244');
INSERT INTO "trial_user_attributes" VALUES(16,6,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(17,6,'mean_rank','4.0');
INSERT INTO "trial_user_attributes" VALUES(18,6,'result:problem','10.593720000000001');
INSERT INTO "trial_user_attributes" VALUES(19,7,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(20,7,'mean_rank','2.0');
INSERT INTO "trial_user_attributes" VALUES(21,7,'result:problem','10.461120000000001');
INSERT INTO "trial_user_attributes" VALUES(22,8,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(23,8,'mean_rank','3.0');
INSERT INTO "trial_user_attributes" VALUES(24,8,'result:problem','10.5672');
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
INSERT INTO "trial_values" VALUES(1,1,0,6.02545927700622652167e-01,'FINITE');
INSERT INTO "trial_values" VALUES(2,2,0,1.61839490617930792382e-01,'FINITE');
INSERT INTO "trial_values" VALUES(3,3,0,2.88712219435378725229e-01,'FINITE');
INSERT INTO "trial_values" VALUES(4,4,0,4.49666170887556559954e-01,'FINITE');
INSERT INTO "trial_values" VALUES(5,5,0,3.52769011896298501085e-01,'FINITE');
INSERT INTO "trial_values" VALUES(6,6,0,1.30550063261344284626e+00,'FINITE');
INSERT INTO "trial_values" VALUES(7,7,0,3.01544555895767896203e-01,'FINITE');
INSERT INTO "trial_values" VALUES(8,8,0,1.28338502291050193804e+00,'FINITE');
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
INSERT INTO "trials" VALUES(1,0,1,'COMPLETE','2026-12-25 02:04:05.874468','2026-12-25 02:04:08.392389');
INSERT INTO "trials" VALUES(2,1,1,'COMPLETE','2026-12-25 02:04:05.874468','2026-12-25 02:04:08.392514');
INSERT INTO "trials" VALUES(3,2,1,'COMPLETE','2026-12-25 02:04:05.874468','2026-12-25 02:04:08.392546');
INSERT INTO "trials" VALUES(4,3,1,'COMPLETE','2026-12-25 02:04:05.874468','2026-12-25 02:04:08.392571');
INSERT INTO "trials" VALUES(5,4,1,'COMPLETE','2026-12-25 02:04:08.392994','2026-12-25 02:04:09.166772');
INSERT INTO "trials" VALUES(6,5,1,'COMPLETE','2026-12-25 02:04:08.392994','2026-12-25 02:04:09.166818');
INSERT INTO "trials" VALUES(7,6,1,'COMPLETE','2026-12-25 02:04:08.392994','2026-12-25 02:04:09.166844');
INSERT INTO "trials" VALUES(8,7,1,'COMPLETE','2026-12-25 02:04:08.392994','2026-12-25 02:04:09.166875');
CREATE TABLE tuner_compare_answers (
	entry VARCHAR(32) NOT NULL, 
	run INTEGER NOT NULL, 
	x BLOB NOT NULL, 
	seconds DOUBLE NOT NULL, 
	evaluations INTEGER NOT NULL, 
	PRIMARY KEY (entry, run)
);
INSERT INTO "tuner_compare_answers" VALUES('9437ab833f0862471139370b09a1edd9',0,X'000000000000F03F00000000000008409EEFA7C64B37FB3F',1.83356061999802477657e-01,60);
INSERT INTO "tuner_compare_answers" VALUES('9437ab833f0862471139370b09a1edd9',1,X'000000000000F03F0000000000000040A69BC420B0720440',1.00651409999045426957e-01,60);
CREATE TABLE tuner_compare_entries (
	entry VARCHAR(32) NOT NULL, 
	format INTEGER NOT NULL, 
	identity_json TEXT NOT NULL, 
	PRIMARY KEY (entry)
);
INSERT INTO "tuner_compare_entries" VALUES('9437ab833f0862471139370b09a1edd9',2,'{"budget": 60, "dimension": 3, "heuristic": "rtr", "heuristic_code": null, "parameters": {"certainty": 0.2, "first_radius": 0.2, "growth": 1.8, "memory": 12.0, "patience": 0.7, "restarts": 12, "scouts": 2.0, "spacing": 0.2, "tolerated_doubt": 0.15}, "problem": {"axes": {"stress": [1.0, 2.0, 3.0]}, "catalogues": ["a choice", "a whole number", ""], "choices": {"bar": [["small", 1.0], ["medium", 2.0], ["large", 4.0]], "case": [["calm"], ["storm"]]}, "code": "170e4d7229813ac2", "conditions": [["load", 80.0, 100.0], ["case", 0.0, 1.0]], "integers": ["count"], "limits": {"stress": [[[], [20.0], [[1.0, 1.0]]], [[], [12.0], [[2.0, 3.0]]]]}, "log": [false, false, false], "lower": [0.0, 1.0, 1.0], "minimize": "mass", "name": "problem", "nominal": {"load": 85.0}, "objective": "tie.py:tie", "on_error": "raise", "radius": [0.0, 0.0, 0.18], "shape": "box", "start": [null, null, null], "stay_inside": false, "tolerances": [[0.0, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 0.0], [0.0, 0.02, 0.0, 0.02]], "upper": [2.0, 4.0, 9.0], "variables": ["bar", "count", "width"]}, "seed": 0}');
CREATE TABLE tuner_compare_scores (
	entry VARCHAR(32) NOT NULL, 
	run INTEGER NOT NULL, 
	method VARCHAR(16) NOT NULL, 
	evaluations INTEGER NOT NULL, 
	x_digest VARCHAR(16) NOT NULL, 
	value DOUBLE NOT NULL, 
	PRIMARY KEY (entry, run, method, evaluations, x_digest)
);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',0,'@14',60,'662af21979be406b',5.83726252317776861389e+00);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',0,'@14 maxcv',60,'662af21979be406b',1.48150375187712839424e+01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',0,'@2',60,'662af21979be406b',1.10363351452898772464e+01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',0,'@22',60,'662af21979be406b',5.83726252317776861389e+00);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',0,'@22 maxcv',60,'662af21979be406b',1.48150375187712839424e+01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',0,'@3',60,'662af21979be406b',1.10363351452898772464e+01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',0,'@37',60,'662af21979be406b',5.83726252317776861389e+00);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',0,'@37 maxcv',60,'662af21979be406b',1.48150375187712839424e+01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',0,'@5',60,'662af21979be406b',1.10363351452898772464e+01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',0,'@60',60,'662af21979be406b',10.4079492158547);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',0,'@8',60,'662af21979be406b',1.10363351452898772464e+01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',0,'sample',60,'662af21979be406b',10.4079492158547);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',0,'search',60,'662af21979be406b',10.41012);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'@14',60,'9c5408781351793a',9.77027294711285598793e+00);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'@14 maxcv',60,'9c5408781351793a',8.00290314448680817349e-01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'@2',60,'9c5408781351793a',5.89276270287614423182e+00);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'@2 maxcv',60,'9c5408781351793a',1.44871368487588227935e+01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'@22',60,'9c5408781351793a',9.77027294711285598793e+00);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'@22 maxcv',60,'9c5408781351793a',8.00290314448680817349e-01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'@3',60,'9c5408781351793a',5.89276270287614423182e+00);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'@3 maxcv',60,'9c5408781351793a',1.44871368487588227935e+01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'@37',60,'9c5408781351793a',1.06159858256954180437e+01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'@5',60,'9c5408781351793a',5.89276270287614423182e+00);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'@5 maxcv',60,'9c5408781351793a',1.44871368487588227935e+01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'@60',60,'9c5408781351793a',1.04263053873112330192e+01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'@8',60,'9c5408781351793a',5.89276270287614423182e+00);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'@8 maxcv',60,'9c5408781351793a',1.44871368487588227935e+01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'sample',60,'9c5408781351793a',1.04263053873112330192e+01);
INSERT INTO "tuner_compare_scores" VALUES('9437ab833f0862471139370b09a1edd9',1,'search',60,'9c5408781351793a',10.42848);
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
